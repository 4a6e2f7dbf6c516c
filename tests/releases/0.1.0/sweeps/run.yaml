version: 1
command: run
base: { trace: ../traces/memory.txt, capacity: 1MiB, firmware: ../stages/shifter.ts, stages.shifter.interval: 4 }
grid:
  scheme: [secded, ecp]
  pcm: { writeNs: [500, 1000] }
exclude:
  - { scheme: ecp, pcm.writeNs: 1000 }
