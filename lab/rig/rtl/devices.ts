import type { Context } from "../../../firmware/runtime/context.js";
import type { DramTable } from "../../../firmware/runtime/dram-table.js";
import type { Transaction } from "../../../firmware/runtime/transaction.js";
import type { BackingStorePort } from "../../../hal/backing-store.js";
import { copyWords } from "../../../hal/bits.js";
import type { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { DramPort, Lane, Region } from "../../../hal/dram.js";
import { CELL_WORDS } from "../../../hal/geometry.js";
import type { Part, PcmPort } from "../../../hal/pcm.js";
import type { Claimed } from "./claimed.js";
import { BadRequest, type Call, type Fields, type Reply, type Send } from "./contract/channel.js";
import { Board, Dram, Pcm, Store } from "./contract/device-channels.js";

// The HAL as channels, in both directions.

type Numbers = Record<string, number>;

const POSTED: Reply = { fields: {} };

/** Makes a call of a device's channel on the HAL. */
export function serveDevice(context: Context, claimed: Claimed, call: Call, issue: Cycle): Reply {
  const { port, operation, fields } = call;
  const { page, line, cause, index, entry } = fields as Numbers;
  if (port === "pcm") {
    if (operation === Pcm.program) {
      context.pcm.program(page, line, fields.cells as Int32Array, fields.part as Part, cause as Cause, issue);
      return POSTED;
    }
    const cells = new Int32Array(CELL_WORDS);
    const cycle =
      operation === Pcm.read
        ? context.pcm.read(page, line, cells, cause as Cause, issue)
        : context.pcm.readBack(page, line, cells, issue);
    return { fields: { cells }, cycle };
  }
  if (port !== "board") return serveMemory(context, claimed, call, issue);
  const { board } = claimAt(claimed.boards, index, "board_index");
  if (operation === Board.await) board.await(entry, issue);
  else board.release(entry, issue);
  return POSTED;
}

function serveMemory(context: Context, claimed: Claimed, { operation, fields }: Call, issue: Cycle): Reply {
  const { dram, store, transaction } = context;
  if (operation === Dram.commit) {
    transaction.commit();
    return POSTED;
  }
  const { offset, words, slot, line } = fields as Numbers;
  const { region } = claimAt(claimed.regions, fields.region as number, "the region");
  const [cause, lane] = [fields.cause as Cause, fields.has_lane ? (fields.lane as number) | 0 : undefined];
  switch (operation) {
    case Dram.read: {
      const data = new Int32Array(words);
      return { fields: { data }, cycle: dram.read(region, offset, data, words, cause, issue) };
    }
    case Dram.write:
      dram.write(region, offset, fields.data as Int32Array, words, cause, issue, lane);
      return POSTED;
    case Dram.stage:
      transaction.stage({ region } as DramTable, offset, (fields.data as Int32Array)[0]);
      return POSTED;
    case Store.save:
    case Store.load:
      return { fields: {}, cycle: store[operation.name as "save"](slot, region, offset, cause, issue, lane) };
    default:
      return { fields: {}, cycle: store[operation.name as "saveLine"](slot, line, region, offset, cause, issue, lane) };
  }
}

function claimAt<Claim>(claims: readonly Claim[], number: number, what: string): Claim {
  if (number < claims.length) return claims[number];
  throw new BadRequest(`${what} is ${number}, and the stage has claimed ${claims.length}`);
}

/** The ports of a HAL whose calls go to `sendOn`. `claim` stays the real one. */
export function standInDevices(
  real: DramPort,
  claimed: Claimed,
  sendOn: (port: string) => Send,
): Pick<Context, "pcm" | "dram" | "store" | "transaction"> {
  const [toPcm, toDram, toStore] = ["pcm", "dram", "store"].map(sendOn);
  const placeOf = (region: Region, offset: number, lane?: Lane): Fields => ({
    region: claimed.regions.findIndex((claim) => claim.region === region),
    offset,
    has_lane: Number(lane !== undefined),
    lane: (lane ?? 0) >>> 0,
  });
  const arrive = ({ fields, cycle }: Reply, field: string, into: Int32Array): Cycle => {
    const words = fields[field] as Int32Array;
    copyWords(words, 0, into, 0, words.length);
    return cycle as Cycle;
  };
  const pcm: PcmPort = {
    read: (page, line, into, cause, issue) => arrive(toPcm(Pcm.read, { page, line, cause }, issue), "cells", into),
    readBack: (page, line, into, issue) => arrive(toPcm(Pcm.readBack, { page, line }, issue), "cells", into),
    program(page, line, from, part, cause, issue) {
      toPcm(Pcm.program, { page, line, part, cells: from.slice(), cause }, issue);
      return issue;
    },
  };
  const dram: DramPort = {
    claim: (name, words, shape) => real.claim(name, words, shape),
    read: (region, offset, into, words, cause, issue) =>
      arrive(toDram(Dram.read, { ...placeOf(region, offset), words, cause }, issue), "data", into),
    write: (region, offset, from, words, cause, issue, lane) =>
      void toDram(Dram.write, { ...placeOf(region, offset, lane), words, data: from.slice(0, words), cause }, issue),
  };
  const movePage =
    (name: "save" | "load"): BackingStorePort["save"] =>
    (slot, region, block, cause, issue, lane) =>
      toStore(Store[name], { ...placeOf(region, block, lane), slot, cause }, issue).cycle as Cycle;
  const moveLine =
    (name: "saveLine" | "loadLine"): BackingStorePort["saveLine"] =>
    (slot, line, region, offset, cause, issue, lane) =>
      toStore(Store[name], { ...placeOf(region, offset, lane), slot, line, cause }, issue).cycle as Cycle;
  const transaction: Pick<Transaction, "stage" | "commit"> = {
    stage: ({ region }, offset, value) =>
      void toDram(Dram.stage, { ...placeOf(region, offset), data: Int32Array.of(value) }),
    commit: () => void toDram(Dram.commit, {}),
  };
  return {
    pcm,
    dram,
    store: {
      save: movePage("save"),
      load: movePage("load"),
      saveLine: moveLine("saveLine"),
      loadLine: moveLine("loadLine"),
    },
    transaction: transaction as Transaction,
  };
}
