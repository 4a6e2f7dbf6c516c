# Every kind of fault, and every field.
version: 1
settings: { capacity: 256KiB, scheme: secded, leveler: none, workload: { kind: uniform, requests: 300, footprint: 4KiB } }
faults:
  - { at: 10, fault: stuck, address: 0x40, bit: 5, value: 1, from: next-write }
  - { at: 20, fault: stuck, page: 0, line: 2, cells: check, bit: [0, 9], from: now }
  - { at: 30, fault: flip, address: 0x100, bit: 3 }
  - { at: 40, fault: read-flip, address: 0x140, bit: 1, skip: 1 }
  - { at: 50, fault: failed-write, skip: 2 }
  - { at: 60, fault: dead-line, page: 0, line: 7 }
  - { at: 100, fault: dead-page, address: 0 }
  - { at: 200, fault: power-cut, afterCalls: 1, tear: 7, recoveryCuts: [2, 3] }
