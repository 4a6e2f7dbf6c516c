# Every setting, nested, with units and in the looser spellings.
version: 1
preset: repram
seed: 0x10
capacity: 1MB
scheme: RePRAM-Dim1
leveler: dsa
sparing: ps
firmware: []
spare_pages: 12
rotation-interval: 4_000
aged: average
clockGHz: 2.5
sramSize: 2^23
cells:
  distribution: normal
  per: cell
  meanEndurance: 10^7
  cov: 0.25
  lowEndurance: 2e6
  highEndurance: 50,000,000
  weakShare: 2%
  wear: flips
  flipNWrite: true
  flipProbability: 40%
  checkCellsWear: true
pcm:
  pageSize: 2KiB
  banks: 8
  mapping: row-bank-column
  rowSize: 32KB
  READNS: 60ns
  writeNs: 0.5us
  busBits: 32
  busMegatransfers: 800
  readQueue: 16
  writeQueue: 24
  drainFrom: 20
  drainTo: 6
  rowBuffer:
    enabled: true
    size: 1KiB
    prechargeNs: 3000ps
    columnNs: 3.5
    writeDelayNs: 12
    writeToReadNs: 8
    interfaceNs: 5
    hitLimit: 2
    holdWrites: true
dram: { banks: 4, rowSize: 4KiB, activateNs: 15, columnNs: 14, prechargeNs: 13, burstNs: 4, refreshIntervalNs: 0.0039ms, refreshNs: 110 }
energy: { pcmReadPjPerBit: 2, pcmWritePjPerBit: 20, dramReadPjPerBit: 1.5, dramWritePjPerBit: 1.25 }
core: { width: 2, window: 64 }
verify: { retries: 2, eccCycles: 1 }
remapCache: { entries: 256, cycles: 3 }
repram:
  switchFaults: 50
  retireFaults: 110
  reservePages: 20
  groupReads: on-fault
  reconstructCycles: 10
  parityBuffer: 32KiB
  whenParityFull: spill
  spillCycles: 50000
  agedParity: cold
  filter: { kind: bloom, bitsPerPage: 4, hashes: 2, cycles: 4 }
  mappingCache: { entries: 64, cycles: 1, missCycles: 300 }
  matching: { policy: first-fit, maxTrials: 100 }
  readBuffer: { lines: 16, cycles: 1 }
leveling:
  segmentSize: 32KiB
  chunkSize: 2KiB
  cycles: 1
  dsa: { threshold: 20, countOnReturn: 5, recentSegments: 8, poolSegments: 3 }
  segmentSwap: { threshold: 500 }
  startGap: { interval: 50 }
  pageSwap: { interval: 700 }
wear: { passes: 3, writeRate: 10MiB/s, failedShare: 5%, sample: 0.5, skip: 10, run: 100 }
caches:
  use: always
  l1: { size: 1KiB, ways: 2 }
  l2: { size: 4KiB, ways: 4 }
  flushAtExit: false
os: { model: linux, freeOrder: last-freed, daemonPages: 8, pin: [8KiB, 0x4000-0x6000] }
lifetime: { method: model, compare: [ecp, secded], writeBudget: 1e5 }
spares: { distribution: bimodal, pages: 2000, count: 200, weakPages: 210, lowEndurance: 1e5, highEndurance: 1e7, trials: 30 }
stress: { runs: 3, accesses: 500 }
trace: { format: ramulator-cpu, addresses: virtual, timeUnit: auto, device: all, data: ignore, skipBadLines: true }
workload: { kind: zipf, requests: 700, writeShare: 25%, footprint: 512KiB, zipfExponent: 0.8, instructionsBetween: 10 }
