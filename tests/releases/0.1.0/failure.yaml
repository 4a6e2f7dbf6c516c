# the line at 0xbc0 reads wrong, with status ok
# Replay it with: chalco stress --faults FILE

version: 1
settings:
  version: 1
  seed: 1
  capacity: 4096
  scheme: secded
  leveler: forgetful
  sparing: ps
  sparePages: 20
  aged: fresh
  rotationInterval: 47
  cells:
    checkCellsWear: true
    cov: 0.3
    distribution: normal
    flipNWrite: false
    flipProbability: 0.5
    highEndurance: 100000000
    lowEndurance: 1000000
    meanEndurance: 232
    per: cell
    weakShare: 0.01
    wear: probability
  verify:
    eccCycles: 0
    retries: 1
  remapCache:
    cycles: 2
    entries: 4
  repram:
    agedParity: cold
    filter:
      bitsPerPage: 8
      cycles: 3
      hashes: 4
      kind: exact
    groupReads: on-fault
    mappingCache:
      cycles: 2
      entries: 1
      missCycles: 500
    matching:
      maxTrials: 64
      policy: random
    parityBuffer: 512
    readBuffer:
      cycles: 2
      lines: 0
    reconstructCycles: 20
    reservePages: 16
    retireFaults: 13
    spillCycles: 96000
    switchFaults: 8
    whenParityFull: spill
  leveling:
    chunkSize: 128
    cycles: 2
    dsa:
      countOnReturn: 8
      poolSegments: 3
      recentSegments: 10
      threshold: 16
    pageSwap:
      interval: 91
    segmentSize: 256
    segmentSwap:
      threshold: 64
    startGap:
      interval: 16
  pcm:
    pageSize: 256
  firmware:
    - stages/forgetful.ts
accesses:
  - { write: 0xbc0, data: 280 }
  - { write: 0xbc0, data: 466 }
  - { write: 0xbc0, data: 503 }
  - { write: 0xbc0, data: 628 }
  - { write: 0xbc0, data: 671 }
  - { write: 0xbc0, data: 676 }
  - { write: 0xbc0, data: 749 }
  - { write: 0xbc0, data: 830 }
  - { write: 0xbc0, data: 833 }
  - { write: 0xbc0, data: 949 }
  - { write: 0xbc0, data: 997 }
  - { write: 0xbc0, data: 1008 }
  - { write: 0xbc0, data: 1037 }
  - { write: 0xbc0, data: 1039 }
  - { write: 0xbc0, data: 1174 }
  - { write: 0xbc0, data: 1228 }
  - { write: 0xbc0, data: 1290 }
  - { write: 0xbc0, data: 1428 }
  - { write: 0xbc0, data: 1516 }
  - { write: 0xbc0, data: 1530 }
  - { write: 0xbc0, data: 1551 }
  - { write: 0xbc0, data: 1597 }
  - { write: 0xbc0, data: 1645 }
  - { write: 0xbc0, data: 1764 }
  - { write: 0xbc0, data: 1792 }
  - { write: 0xbc0, data: 1797 }
  - { write: 0xbc0, data: 1817 }
  - { write: 0xbc0, data: 1944 }
  - { write: 0xbc0, data: 1951 }
  - { write: 0xbc0, data: 2038 }
  - { write: 0xbc0, data: 2062 }
  - { write: 0xbc0, data: 2074 }
  - { write: 0xbc0, data: 2112 }
  - { write: 0xbc0, data: 2116 }
  - { write: 0xbc0, data: 2139 }
  - { write: 0xd80, data: 2161 }
  - { read: 0xf80 }
faults:
  - { at: 35, fault: power-cut, afterCalls: 6, tear: 0, recoveryCuts: [ 6 ] }
