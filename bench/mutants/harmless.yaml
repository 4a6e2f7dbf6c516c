# Survivors that cannot change data, status or recovery, under the reason why. They are model-labelled, and not proven.
# An entry is the start of a mutant's name: its file, its function, and the code before and after. Name a whole class or
# function only if the reason holds for all of it. An entry has no effect on a mutant that is caught.

It changes when and where sound moves are made, and so only the wear:
  - "leveling/block-map BlockMap.stagePlace: blockOfPlace.stage(place, block) => (nothing)"
  - "leveling/dsa/chunk-map ChunkMap.moveToOldest: !copy(homeOf(firstChunk), to, chunksPerSegment * chunkLines, kind) => true"
  - "leveling/dsa/chunk-map ChunkMap.moveToPool: from === NONE => true #2"
  - "leveling/dsa/chunk-map ChunkMap.refill: !moveToOldest(cursor.next(), kinds.refill) => true"
  - "leveling/dsa/chunk-map ChunkMap.relocate: hasWornHome"
  - "leveling/dsa/chunk-map ChunkMap.relocate: lines.runChore(machine, Event.chunkHot) => (nothing)"
  - "leveling/dsa/chunk-map ChunkMap.sendOldestHome: noteWorn("
  - "leveling/dsa/chunk-map ChunkMap.tradeWornHomes: !moveToOldest(cursor.next(), kinds.newHome) => false"
  - "leveling/dsa/chunk-map ChunkMap.tradeWornHomes: !moveToOldest(wornSegments[index], kinds.newHome) => false"
  - "leveling/dsa/cold-cursor ColdCursor.next:"
  - "leveling/dsa/dsa Dsa.count:"
  - "leveling/dsa/move-budget MoveBudget."
  - "leveling/dsa/recent-segments RecentSegments."
  - "leveling/page-swap PageSwap.write: registers.writes"
  - "leveling/segment-swap SegmentSwap.count:"
  - "leveling/segment-swap SegmentSwap.leastWornPlace:"
  - "leveling/segment-swap SegmentSwap.loadCountsOf:"
  - "leveling/segment-swap SegmentSwap.storeCounts:"
  - "leveling/start-gap StartGap.write: registers.writes"
  - "sparing/capacity-degradation CapacityDegradation.frameOfTurn:"
  - "sparing/capacity-degradation CapacityDegradation.write: turn.writes"
  - "sparing/physical-sparing PhysicalSparing.rotate: replace(frame, pageOfFrame.get(frame), Event.turnDue) => (nothing)"

It picks another valid encoding, or repeats a write or a test, and so changes only the wear:
  - "protection/codes/coset/coset CosetCode.chooseAfresh: cells[DATA_WORDS] = low => (nothing)"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: flips <= DEAR_FLIPS"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: search(cells, old, (layout + 1) % patterns.layouts) < flips"
  - "protection/codes/coset/coset CosetCode.constructor: readsOld = true => readsOld = false"
  - "protection/codes/ecp accepts: entry = 0 => entry = 1"
  - "protection/repram/evacuator Evacuator.stageMember: isSuspect => true"

It changes only time or counts, through a cache, a filter or a cause:
  - "protection/coded-lines CodedLines.fetchAndDecode: decoded === Decoded.unchecked"
  - "protection/repram/directory Directory.boot: scanned.state === PageState.healthy => false"
  - "protection/repram/fault-filter BloomFilter.mayHold: hash = 0 => hash = 1"
  - "protection/repram/fault-filter bloomBit:"
  - 'protection/repram/fault-filter createFaultFilter: filter.kind === "bloom"'
  - "protection/repram/line-writer LineWriter.storeInPair: index === 0"
  - "protection/repram/line-writer LineWriter.write: record.state === PageState.parity => true"
  - "protection/repram/mapping-cache MappingCache.find: tags.touch(slot) => (nothing)"
  - "protection/repram/page-lookup PageLookup.classify:"
  - "protection/repram/page-lookup PageLookup.serviceMiss: clock.now"
  - "protection/repram/page-lookup PageLookup.serviceMiss: mirrorCache &&"
  - "protection/repram/page-lookup PageLookup.serviceMiss: parityCache.insert(page, found) => (nothing)"
  - "protection/repram/parity-buffer ParityBuffer.howToFill: registers.blockWasUsed === 0 => false"
  - "protection/repram/parity-buffer ParityBuffer.takeFreeBlock: owners.get(registers.block) === NEVER_USED ? 0 : 1 =>"
  - "protection/repram/parity-tags ParityTags.use: isWrite => true"
  - "protection/repram/parity-tags ParityTags.victim:"
  - "protection/repram/read-buffer ReadBuffer.insert: pages[slot] = page => (nothing)"
  - "protection/repram/read-buffer ReadBuffer.slotOf:"
  - "runtime/remap-table RemapTable.get: registers.changed === 0 => false"
  - "runtime/remap-table RemapTable.stage: registers.changed === 0 => true"

It takes the long way to the same result, or a turn past the end that finds nothing:
  - "protection/codes/coset/coset CosetCode.chooseAroundStuck: tried < patterns.layouts => tried <= patterns.layouts"
  - "protection/codes/coset/coset CosetCode.decode: (cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0 => true"
  - "protection/codes/coset/trellis Trellis.advance: stuck === 0 => false"
  - "protection/codes/ecp decode: (cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0 => true"
  - "protection/repram/group-reader GroupReader.contain: word < DATA_WORDS => word <= DATA_WORDS"
  - "protection/repram/marked-lines MarkedLines.takeMarksOf: half < CHECK_WORDS => half <= CHECK_WORDS"
  - "protection/repram/matcher Matcher.fits: half < CHECK_WORDS => half <= CHECK_WORDS"
  - "protection/write-journal WriteJournal.begin: registers.heldCount === 0 => false"
  - "sparing/physical-sparing PhysicalSparing.write: status === Status.pageFailed => true"

It widens a table or a bound that is never reached, or changes a reset value that is never read:
  - "leveling/block-map BlockMap.constructor: blocks + 1 => blocks + 2"
  - "leveling/dsa/chunk-map ChunkMap.constructor: hasWornHome: 0"
  - "protection/codes/coset/coset CosetCode.constructor: (CHECK_CELLS + 1) * (settings.verify.retries + 1) - 1 => (CHECK_CELLS + 1) * (settings.verify.retries + 1) + 1"
  - "protection/codes/coset/coset CosetCode.constructor: restartsLeft: 0"
  - "protection/codes/coset/coset CosetCode.constructor: settings.verify.retries + 1 => settings.verify.retries + 2"
  - "protection/poison PoisonTable.constructor: 1 + pages * wordsPerPage => 2 + pages * wordsPerPage"
  - "protection/repram/fault-filter createFaultFilter: (entries + 7) >>> 3 => (entries + 7) << 3"
  - "protection/repram/group-reader GroupReader.constructor: 2 * context.settings.verify.retries => 3 *"
  - "protection/repram/matcher Matcher.constructor: shortlisted: 0"
  - "protection/repram/parity-tags ParityTags.constructor: ways: 0"
  - "protection/repram/recycler Recycler.constructor: 4 * (MAX_UNTESTED_PAGES + MAX_MISFITS) => 5 *"
  - "protection/repram/recycler Recycler.constructor: misfits: 0"
  - "runtime/dram-table DramTable.constructor: hal.sram.words(`${name}.word`, 1) =>"
  - "runtime/transaction Transaction.constructor: BODY_WORDS + 1 => BODY_WORDS + 2"

It changes only what a table's shape says of the hardware:
  - "leveling/dsa/chunk-pool ChunkPool.constructor: firstPlace * chunksPerSegment"
  - "protection/repram/parity-tags ParityTags.constructor: recent: 1"

It weakens a guard against a machine that is declared wrongly, and none is:
  - "runtime/machine Machine.run: isEvent => true"
  - "runtime/machine Machine.run: row === NONE => false"
  - "runtime/machine problemWith:"
