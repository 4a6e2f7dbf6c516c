# Takes the page at address 0 past SECDED, and cuts the power while its data is moving to a reserve page.
version: 1
faults:
  - { at: 1000, fault: stuck, address: 0x0, bit: [0, 1, 2, 3, 4, 5, 6, 7] }
  - { at: 1000, fault: power-cut, afterCalls: 40, tear: 1, recoveryCuts: [25] }
  - { at: 2000, fault: failed-write }
