command: wear
base: { trace: ../traces/memory.txt, capacity: 128KiB, os: linux, passes: 2 }
grid: { leveler: [none, dsa] }
