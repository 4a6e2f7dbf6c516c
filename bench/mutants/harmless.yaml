# Survivors that cannot change data, status or recovery, under the reason why. They are model-labelled, and not proven.
# An entry is the start of a mutant's name: its file, its function, and the code before and after. Name a whole class or
# function only if the reason holds for all of it. An entry has no effect on a mutant that is caught.

It changes when and where sound moves are made, and so only the wear:
  - "leveling/block-map BlockMap.boot: blockOfPlace.boot() => (nothing)"
  - "leveling/block-map BlockMap.stagePlace: blockOfPlace.stage(place, block) => (nothing)"
  - "leveling/dsa/chunk-map ChunkMap.moveToOldest: !copy(homeOf(firstChunk), to, chunksPerSegment * chunkLines, kind) => true"
  - "leveling/dsa/chunk-map ChunkMap.moveToOldest: pool.hasWornHome[slot] = 0 =>"
  - "leveling/dsa/chunk-map ChunkMap.moveToPool: from === NONE => true"
  - "leveling/dsa/chunk-map ChunkMap.moveToPool: pool.hasWornHome[to] = from === NONE ? hasWornHome : pool.hasWornHome[from] => (nothing)"
  - "leveling/dsa/chunk-map ChunkMap.noteWorn: wornSegments[index] === segment => false"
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
  - "leveling/page-swap PageSwap.drawOtherThan: other + 1 => other + 2"
  - "leveling/page-swap PageSwap.write: registers.writes"
  - "leveling/segment-swap SegmentSwap.count:"
  - "leveling/segment-swap SegmentSwap.leastWornPlace:"
  - "leveling/segment-swap SegmentSwap.loadCountsOf:"
  - "leveling/segment-swap SegmentSwap.noteArrival:"
  - "leveling/segment-swap SegmentSwap.storeCounts:"
  - "leveling/segment-swap SegmentSwap.write: startsChunkWrite(hostLine, continues, settings) =>"
  - "leveling/segments startsChunkWrite:"
  - "leveling/start-gap StartGap.write: registers.writes"
  - "sparing/capacity-degradation CapacityDegradation.frameOfTurn:"
  - "sparing/capacity-degradation CapacityDegradation.write: turn.writes"
  - "sparing/physical-sparing PhysicalSparing.rotate: replace(frame, pageOfFrame.get(frame), Event.turnDue) => (nothing)"

It picks another valid encoding, or repeats a write or a test, and so changes only the wear:
  - "protection/codes/coset/coset CosetCode.chooseAfresh: cells[DATA_WORDS] = low => (nothing)"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: flips <= DEAR_FLIPS"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: layout + 1 => layout + 2"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: patterns.layouts === 1 => patterns.layouts === 2"
  - "protection/codes/coset/coset CosetCode.chooseAfresh: search(cells, old, (layout + 1) % patterns.layouts) < flips"
  - "protection/codes/coset/coset CosetCode.constructor: readsOld = true => readsOld = false"
  - "protection/codes/ecp accepts: entry = 0 => entry = 1"
  - "protection/codes/ecp accepts: return true => return false"
  - "protection/codes/ecp accepts: wrong &= ~(1 << cellOf(readBack, entry)) => (nothing)"
  - "protection/repram/evacuator Evacuator.stageMember: isSuspect => true"
  - "protection/repram/recycler Recycler.test: record.faults > 0 => record.faults > 1"

It changes only time or counts, through a cache, a filter or a cause:
  - "protection/coded-lines CodedLines.fetchAndDecode: decoded === Decoded.unchecked"
  - "protection/repram/directory Directory.boot: scanned.state === PageState.healthy => false"
  - "protection/repram/fault-filter BloomFilter.mayHold: hash = 0 => hash = 1"
  - 'protection/repram/fault-filter bitCountOf: kind === "exact" => true'
  - "protection/repram/fault-filter bloomBit:"
  - 'protection/repram/fault-filter createFaultFilter: filter.kind === "bloom"'
  - "protection/repram/line-writer LineWriter.storeInPair: index === 0"
  - "protection/repram/line-writer LineWriter.write: record.state === PageState.parity => true"
  - "protection/repram/mapping-cache MappingCache.find: tags.touch(slot) => (nothing)"
  - "protection/repram/page-lookup PageLookup.classify:"
  - 'protection/repram/page-lookup PageLookup.constructor: secondLevel === "mirror" =>'
  - "protection/repram/page-lookup PageLookup.serviceMiss: mirrorCache &&"
  - "protection/repram/parity-buffer ParityBuffer.howToFill: registers.blockWasUsed === 0 => false"
  - "protection/repram/parity-tags ParityTags.use: isWrite => true"
  - "protection/repram/parity-tags ParityTags.use: other !== way => false"
  - "protection/repram/parity-tags ParityTags.use: other = 0 => other = 1"
  - "protection/repram/parity-tags ParityTags.victim:"
  - "protection/repram/read-buffer ReadBuffer.insert: pages[slot] = page => (nothing)"
  - "protection/repram/read-buffer ReadBuffer.slotOf:"
  - "runtime/remap-table RemapTable.get: misses.hit(way) => (nothing)"
  - "runtime/remap-table RemapTable.get: registers.changed === 0 => false"
  - "runtime/remap-table RemapTable.stage: registers.changed === 0 => true"

It takes the long way to the same result, or a turn past the end that finds nothing:
  - "protection/codes/coset/coset CosetCode.chooseAroundStuck: tried < patterns.layouts => tried <= patterns.layouts"
  - "protection/codes/coset/coset CosetCode.decode: (cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0 => true"
  - "protection/codes/coset/trellis Trellis.advance: stuck === 0 => false"
  - "protection/codes/ecp decode: (cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0 => true"
  - "protection/codes/secded decode: DATA_WORDS + 1 => DATA_WORDS + 2"
  - "protection/codes/secded decode: isBlank(cells) => false"
  - "protection/repram/group-builder GroupBuilder.copyLine: word < DATA_WORDS => word <= DATA_WORDS"
  - "protection/repram/group-reader GroupReader.contain: word < DATA_WORDS => word <= DATA_WORDS"
  - "protection/repram/group-reader GroupReader.fetchGroup: needsParity => true"
  - "protection/repram/group-reader GroupReader.fetchParity: word < DATA_WORDS => word <= DATA_WORDS"
  - "protection/repram/marked-lines MarkedLines.takeMarksOf: half < CHECK_WORDS => half <= CHECK_WORDS"
  - "protection/repram/matcher Matcher.fits: half < CHECK_WORDS => half <= CHECK_WORDS"
  - "protection/repram/parity-buffer ParityBuffer.spill: registers.allWereUsed = 1 => (nothing)"
  - "protection/write-journal WriteJournal.begin: registers.hasStaleSlots !== 0 => true"
  - "protection/write-journal WriteJournal.begin: withParity => true"
  - "protection/write-journal WriteJournal.boot: slot < slots => slot <= slots #2"
  - "protection/write-journal WriteJournal.emptyStaleSlots: registers.hasStaleSlots = 0 =>"
  - "protection/write-journal WriteJournal.emptyStaleSlots: slot < slots => slot <= slots"
  - "protection/write-journal WriteJournal.firstSlotOf: slot < slots => slot <= slots"
  - "protection/write-journal WriteJournal.forget: phases[slot] === Phase.alsoHeld => true"
  - "protection/write-journal WriteJournal.forget: registers.hasStaleSlots = 1 => registers.hasStaleSlots = 2"
  - "protection/write-journal WriteJournal.readHeld: !holds(page) => false"
  - "protection/write-journal WriteJournal.readHeld: slot < slots => slot <= slots"
  - "protection/write-journal WriteJournal.stageDrop: slot < slots => slot <= slots"
  - "sparing/physical-sparing PhysicalSparing.write: status === Status.pageFailed => false"
  - "sparing/physical-sparing PhysicalSparing.write: status === Status.pageFailed => true"

It widens a table or a bound that is never reached, or changes a reset value that is never read:
  - "leveling/block-map BlockMap.constructor: blocks + 1 => blocks + 2"
  - "leveling/dsa/chunk-map ChunkMap.constructor: hasWornHome: 0"
  - "leveling/dsa/chunk-pool ChunkPool.constructor: nextSlot: 0"
  - "protection/codes/coset/coset CosetCode.constructor: (CHECK_CELLS + 1) * (settings.verify.retries + 1) - 1 => (CHECK_CELLS + 1) * (settings.verify.retries + 1) + 1"
  - "protection/codes/coset/coset CosetCode.constructor: restartsLeft: 0"
  - "protection/codes/coset/coset CosetCode.constructor: settings.verify.retries + 1 => settings.verify.retries + 2"
  - "protection/codes/coset/patterns Patterns.constructor: 2 * STATES => 3 * STATES"
  - "protection/poison PoisonTable.constructor: 1 + pages * wordsPerPage => 2 + pages * wordsPerPage"
  - "protection/repram/fault-filter createFaultFilter: (entries + 7) >>> 3 => (entries + 7) << 3"
  - "protection/repram/group-reader GroupReader.constructor: 2 * context.settings.verify.retries => 3 *"
  - "protection/repram/matcher Matcher.constructor: shortlisted: 0"
  - "protection/repram/matcher Matcher.constructor: trialsLeft: 0"
  - "protection/repram/page-record PageRecord.setGrouped: setHealthy() => (nothing)"
  - "protection/repram/parity-tags ParityTags.constructor: ways: 0"
  - "protection/repram/recycler Recycler.constructor: 4 * (MAX_UNTESTED_PAGES + MAX_MISFITS) => 5 *"
  - "protection/repram/recycler Recycler.constructor: misfits: 0"
  - "protection/write-journal WriteJournal.constructor: hasStaleSlots: 0"
  - "protection/write-journal WriteJournal.constructor: slot: 0"
  - "runtime/dram-table DramTable.constructor: hal.sram.words(`${name}.word`, 1) =>"
  - "runtime/transaction Transaction.constructor: BODY_WORDS + 1 => BODY_WORDS + 2"
  - "runtime/transaction Transaction.constructor: count: 0"
  - "sparing/physical-sparing PhysicalSparing.constructor: READ_ONLY + 1 => READ_ONLY + 2"

It changes only what a table's shape says of the hardware:
  - "controller claimLineBuffers:"
  - "leveling/dsa/chunk-pool ChunkPool.constructor: firstPlace * chunksPerSegment"
  - "protection/repram/parity-tags ParityTags.constructor: recent: 1"
  - "protection/write-journal WriteJournal.constructor: 32 * DATA_WORDS =>"
  - "protection/write-journal WriteJournal.constructor: phase: 2 => phase: 3"

It weakens a guard against a machine that is declared wrongly, and none is:
  - "runtime/machine Machine.run: isEvent => true"
  - "runtime/machine Machine.run: row === NONE => false"
  - "runtime/machine problemWith:"

It leaves a whole move undone, so the data stays where the map has it, and only the wear changes:
  - "leveling/dsa/chunk-map ChunkMap.moveToOldest: placeOfSegment.stage(segment, pool.stageTrade(placeOfSegment.get(segment))) => (nothing)"
  - "leveling/dsa/chunk-map ChunkMap.moveToPool: pool.stageTake(chunk) => (nothing)"
  - "leveling/frame-lines FrameLines.copy: isStored = true => isStored = false"

It serves only the counting of wear, which carries no data:
  - "leveling/leveler linesFollowing:"
  - "leveling/page-swap PageSwap.burst:"

It changes only the cycles of a loop, or keeps in order the turns that could overlap:
  - "protection/codes/coset/coset CosetCode.constructor: patterns.steps * (settings.coset.stepCycles"
  - "protection/repram/group-builder GroupBuilder.build: pages.linesOfPage.overlappingTurn() => (nothing)"
  - "protection/write-journal WriteJournal.boot: scan.turn() => (nothing)"
  - "runtime/remap-table RemapTable.indexOf: search.turn() => (nothing)"
  - "sparing/physical-sparing PhysicalSparing.copy: linesCopied.overlappingTurn() => (nothing)"

It renumbers or merges lanes, so the writes to one thing still share one:
  - "protection/write-journal WriteJournal.prepare: group * context.geometry.linesPerPage + line => group * context.geometry.linesPerPage - line"
  - "protection/write-journal WriteJournal.prepare: group * context.geometry.linesPerPage => group + context.geometry.linesPerPage"
  - "runtime/lanes laneOf: (Math.imul(region, GOLDEN_STEP) + thing) | 0 => (Math.imul(region, GOLDEN_STEP) + thing) | 1"
  - "runtime/lanes laneOf: Math.imul(region, GOLDEN_STEP) + thing => Math.imul(region, GOLDEN_STEP) - thing"

It acts only once another mistake in the firmware calls for a halt:
  - "protection/write-journal WriteJournal.freeSlot: slot === NONE => false"
  - "runtime/machine Machine.fail: registers.state = stateNames.indexOf(ERROR_STATE) => (nothing)"
  - "runtime/transaction Transaction.stage: registers.count === MAX_UPDATES => false"

It is in a probe for the checker, which the controller never calls:
  - "protection/write-journal slotBeingWritten:"

It takes the journal's writes out of their lanes, so each is in order with all others:
  - "protection/write-journal WriteJournal.constructor: overlaps => false"
  - "protection/write-journal WriteJournal.lane: registers.lane === NONE => true"
  - "protection/write-journal WriteJournal.prepare: registers.lane = ringSlots === 0 ? NONE : laneOf(table.region, groupLine) => (nothing)"
  - "protection/write-journal WriteJournal.prepare: ringSlots === 0 => true"

It picks another slot of the journal that is not held, and a write still waits for its slot:
  - "protection/write-journal WriteJournal.constructor: nextInRing: 0"
  - "protection/write-journal WriteJournal.freeSlot: heldPage[slot] === NONE => false"
  - "protection/write-journal WriteJournal.freeSlot: registers.nextInRing = slot + 1"
  - "protection/write-journal WriteJournal.freeSlot: slot + 1"
  - "protection/write-journal WriteJournal.freeSlot: tries < ringSlots => tries <= ringSlots"
  - "protection/write-journal WriteJournal.freeSlot: tries = 0 => tries = 1"
