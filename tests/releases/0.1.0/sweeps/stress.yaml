command: stress
base: { runs: 1, stress.accesses: 300 }
grid: { seeds: [1, 100] }
