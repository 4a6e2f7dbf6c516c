import { dateUnitOf } from "../dates.js";
import { DECISIVE_RECORDS, type Evidence, hasWholeSectors, Likelihood, mostArePowersOfTwo } from "../evidence.js";
import { doubtDisksim, doubtGem5, doubtProspero, doubtTencent, MOST_DEVICE_NUMBER } from "./doubts.js";
import { lastFieldsRise } from "./memory.js";
import type { Traits } from "./table.js";
import { BUS_READS, BUS_WRITES } from "./table-rows.js";

export interface Declaration extends Traits {
  /** As `--columns` takes them. Of several layouts, the one that fits best is used. */
  readonly layouts: readonly string[];
}

const { ruledOut, unlikely, possible, likely } = Likelihood;

const OPERATION = "operation:read=R+READ:write=W+WRITE";
const LETTER = "operation:read=R:write=W";
const GEM5_PACKET = "command:read=r:write=w:skip=u,address:dec,size:dec";
const SCSI = "op:read=8+08+28+88+a8:write=a+0a+2a+8a+aa:skip=0+00+12+25+35+42+91+9e";

/** A table whose header says what its columns are may have the shape of one of these by chance. */
const COMMON_SHAPE = { yieldsToHeader: true } as const;
/** It has the shape of another format, which comes first while that is plausible. */
const SECOND_CHOICE = { ...COMMON_SHAPE, likelihood: () => unlikely } as const;

/** It has NVMain's shape, with gaps in place of the cycles. Equal ones may be a burst at one cycle, or a steady pace. */
const WITH_GAPS: Traits = {
  ...SECOND_CHOICE,
  claim({ lines }) {
    const gaps = new Set(lines.map((line) => Number(/\d+/.exec(line))));
    const isSteady = lines.length >= DECISIVE_RECORDS && gaps.size === 1 && !gaps.has(0);
    return isSteady && "the first records all have the same cycle, which may be a gap";
  },
};

/** Such a format is just a few numbers, and only what they are tells it from any other table. */
function knownBy(sign: (evidence: Evidence) => boolean): Traits {
  return { ...COMMON_SHAPE, likelihood: (evidence) => (sign(evidence) ? likely : ruledOut) };
}

/** The formats with one request in each row of fixed columns. */
export const TABULAR: Readonly<Record<string, Declaration>> = {
  "ramulator-memory": {
    layouts: [`address:hex,${OPERATION}?`],
    likelihood: ({ lines }) => (lines.some((line) => /0x|[rw]/i.test(line)) ? possible : ruledOut),
  },
  "ramulator-unfiltered": {
    ...SECOND_CHOICE,
    layouts: [`instructions,address:virtual,${LETTER}?`],
    isUnfiltered: true,
  },
  "ramulator2-memory": { layouts: ["operation:read=LD:write=ST,address"] },
  dramsim: {
    layouts: [`address:hex,operation:read=${BUS_READS}:write=${BUS_WRITES},cycle`],
    claim: ({ lines }) => lastFieldsRise(lines) && "the data rises as cycles do",
  },
  drampower: { ...WITH_GAPS, layouts: ["cycle:relative,operation:read=READ:write=WRITE,address:hex"] },
  usimm: { ...WITH_GAPS, layouts: [`instructions,${LETTER},address:virtual:hex,-pc:hex?`] },
  prospero: {
    ...COMMON_SHAPE,
    layouts: [`cycle,${LETTER},address:virtual:dec,size:dec`],
    isUnfiltered: true,
    // In NVMain's records the last field is a thread.
    likelihood({ sizes }) {
      if (sizes.includes(0)) return ruledOut;
      return mostArePowersOfTwo(sizes) && sizes.some((size) => size > 2) ? likely : unlikely;
    },
    claim: () => "the addresses may be decimal, and the threads sizes",
    doubt: doubtProspero,
  },
  "gem5-text": {
    ...COMMON_SHAPE,
    layouts: ["", "-id:dec,"].flatMap((id) =>
      ["tick:ps", "-flags:dec,tick:ps,-pc:dec?"].map((end) => `${id}${GEM5_PACKET},${end}`),
    ),
    otherRecordsAre:
      "u, as gem5's decoder calls misses and write-backs; give chalco the binary trace, which tells them apart",
    likelihood: ({ lines, sizes }) =>
      lines[0].includes(",") && sizes.every((size) => size <= 256) ? possible : ruledOut,
    doubt: doubtGem5,
  },
  "operation-address": { ...COMMON_SHAPE, layouts: [`${OPERATION},address`, `${OPERATION},address:hex`] },
  "load-store-gap": {
    ...SECOND_CHOICE,
    layouts: ["operation:read=L:write=S,address:virtual:hex,instructions"],
    isUnfiltered: true,
    claim: ({ lines }) => !lines[0].includes(",") && "the sizes follow no comma, and may count instructions",
  },
  dinero: {
    layouts: ["label:read=0+3:write=1:fetch=2:skip=4+5,address:virtual:hex,..."],
    isUnfiltered: true,
    // Any line that starts with two small numbers fits, so it takes the plainest form, or an address with a letter.
    likelihood({ lines }) {
      if (lines.every((line) => /^\W*[012](\W+(0x)?[\da-f]+){1,2}\W*$/i.test(line))) return possible;
      return lines.some((line) => /^\W*[0-5]\W+\d*[a-f]/i.test(line)) ? unlikely : ruledOut;
    },
  },
  msr: { layouts: [`time:100ns,host,disk:dec,${OPERATION},offset:dec,size:bytes:dec,-response time:dec`] },
  disksim: {
    layouts: ["time,device:dec,sector:dec,sectors:dec,flags:read=odd"],
    // MQSim and SSDsim use it too, with another unit.
    timeUnit: { ifFractional: "ms", otherwise: "ns" },
    // Any five numbers fit, but a trace comes back to its devices, and few requests have flags that are not small.
    likelihood: ({ lines, devices }) => {
      const isPlain = lines.every((line) => /\W[01]\W*$/.test(line));
      const isLarge =
        devices.some((name) => Number(name) > MOST_DEVICE_NUMBER) || lines.every((line) => /\w{3}\W*$/.test(line));
      return !isPlain && isLarge ? ruledOut : possible;
    },
    doubt: doubtDisksim,
  },
  spc: { layouts: [`device:dec,sector:dec,size:bytes:dec,${OPERATION},time:s,...`] },
  alibaba: {
    layouts: [`device:dec,${LETTER},offset:dec,length:bytes:dec,time:us`],
    ...knownBy(({ firstTime, sizes }) => dateUnitOf(firstTime) === "us" && hasWholeSectors(sizes)),
  },
  tencent: {
    layouts: ["time:s,sector:dec,sectors:dec,type:read=0:write=1,volume:dec"],
    ...knownBy(({ firstTime, lines }) => dateUnitOf(firstTime) === "s" && (lines.length > 1 || lines[0].includes(","))),
    doubt: doubtTencent,
  },
  cloudphysics: {
    layouts: [`-version:dec,time:s,${SCSI},size:bytes:dec,lbn:dec`],
    ...knownBy(({ lines, sizes }) => hasWholeSectors(sizes) && lines.every((line) => /^\W*[12]\W/.test(line))),
  },
  fiu: {
    ...COMMON_SHAPE,
    layouts: [`time:ns,-pid:dec,-process,lba:dec,sectors:dec,${LETTER},host,device:dec,...`],
  },
};
