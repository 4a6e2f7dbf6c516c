command: spares
base: { distribution: bimodal, pages: 2000, spares: 200 }
grid: { weak: [210], seed: { from: 1, to: 2 } }
