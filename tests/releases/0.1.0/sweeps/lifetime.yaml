command: lifetime
base: { preset: repram, capacity: 16KiB, scheme: ecp }
grid: { seed: [1, 2] }
