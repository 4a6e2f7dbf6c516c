import { Input } from "../../lab/base/io/input.js";
import { openTrace } from "../../lab/traces/trace-reader.js";
import { configOf } from "./bench.js";

/** Each request as `W where time [data]`. Where is an address, with its device and size if it is not a line. */
export async function requestsOf(stream) {
  const requests = [];
  for (let next = await stream.batches.next(); !next.done; next = await stream.batches.next()) {
    const { count, isWrite, address, size, device, devices, time } = next.value;
    for (let at = 0; at < count; at++) {
      const place = stream.addressing === "block" ? `${devices.names[device[at]]}@${address[at]}` : address[at];
      const showsSize = stream.addressing === "block" || (size[at] !== 64 && !stream.isUnfiltered);
      const data = next.value.dataOf(at);
      const fields = [isWrite[at] ? "W" : "R", showsSize ? `${place}+${size[at]}` : place, time[at]];
      requests.push([...fields, ...(data ? [Buffer.from(data).toString("hex")] : [])].join(" "));
    }
  }
  return requests;
}

/** Ways to read a text as a trace, given the means to put it in a file. */
export function traceReading(file) {
  const defaults = configOf().trace;
  const open = (content, trace = {}, name = "trace") =>
    openTrace(new Input(file(name, content)), { ...defaults, ...trace });
  const read = async (...args) => {
    const stream = await open(...args);
    return [stream.format, ...(await requestsOf(stream))];
  };
  return { open, read };
}

const [ONES, TWOS] = ["01", "02"].map((byte) => byte.repeat(64));

/** A short trace in each format, and its requests as worked out from the format's description. */
export const SAMPLES = {
  "ramulator-cpu": ["3 64\n5 140737143171840 128\n", "R 64 3", "R 140737143171840 5", "W 128 0"],
  "ramulator-memory": ["0x40 R\n0xffffffc0 W\n", "R 64 0", "W 4294967232 0"],
  "ramulator2-memory": ["LD 64\nST 0x80\n", "R 64 0", "W 128 0"],
  dramsim: ["0x40 IFETCH  30\n0x80 P_MEM_WR 5000000000\n", "R 64 30", "W 128 5000000000"],
  nvmain: [`NVMV1\n7 W 0x47 ${ONES} ${TWOS} 0\n9 R 0x40 ${ONES} ${ONES} 3\n`, `W 64 7 ${ONES}`, "R 64 9"],
  dramsys: [
    "# cycle: [(length)] command address [data]\n31:\tread\t0x400160\n33: (4) write 0x3e 0xa1b2c3d4\n40: (128) read 0x80\n",
    ...["R 4194624 31", "W 62+4 33 d4c3b2a1", "R 128+128 40"],
  ],
  // These times differ by less than a double can tell at their size.
  msr: [
    "128166481075232275,web,1,Write,3156835841,100,94\n128166481075232276,web,0,Read,0,512,7\n",
    ...["W web:1@3156835841+100 0", "R web:0@0+512 1"],
  ],
  biotracer: [
    "10\t\t17\t\t8704\t\t5\t\t1398406382.75\t\t1.1\t\t1.2\t\t1.3\n2 1 512 4 1398406382.25 1.1 1.2 1.3\n",
    ...["W 0@5120+8192 0", "R 0@1024+512 -0.5"],
  ],
  disksim: ["0 0 8 8 0\n1 1 8 8 0\n5 0 9 1 1\n", "W 0@4096+4096 0", "W 1@4096+4096 1", "R 0@4608+512 5"],
  spc: ["0,10,3584,w,0.250000\n1,2,512,R,1.750000,extra,7\n", "W 0@5120+3584 0", "R 1@1024+512 1.5"],
  blkparse: [
    `Input file sda.blktrace.0 added
  8,0    1        1     0.000000000   697  A  WS 2056 + 8 <- (8,1) 8
  8,0    1        2     0.125000000   697  Q  WS 2056 + 8 [jbd2/sda1-8]
  8,0    1        3     0.125000000   697  G  WS 2056 + 8 [jbd2/sda1-8]
  8,0    1        4     0.125000000   697  P   N [jbd2/sda1-8]
  8,0    1        5     0.125000000   697  Q  WS 2064 + 8 [jbd2/sda1-8]
  8,0    1        6     0.125000000   697  M  WS 2064 + 8 [jbd2/sda1-8]
  8,0    1        0     0.125000000     0  m   N cfq697S / insert_request
  8,0    1        7     0.125000000   697  U   N [jbd2/sda1-8] 1
  8,0    1        8     0.250000000   697  D  WS 2056 + 16 (    1200) [jbd2/sda1-8]
  8,0    1        9     0.250000000     0  R  WS 2056 + 16 [0]
  8,0    1       10     0.375000000   697  D  WS 2056 + 16 [kworker/1:1H]
  8,0    1       11     0.375000000     0  C  WS 2056 + 16 [0]
  8,0    1       12     0.375000000   697  D FWS [kworker/1:1H]
  8,0    1       13     0.375000000     0  C FWS 0 [0]
  8,0    1       14     0.375000000    12  D   R 36 (12 00 00 00 24 ..) [scsi_id]
  8,0    1       15     0.375000000    12  D  DS 4096 + 2048 [fstrim]
253,1    0        1     0.500000000    13  Q  RA 1 + 1 [Web Content]
253,1    0        2     0.625000000     0  C  RA 1 + 1 [0]
CPU1 (sda):
 Reads Queued:           0,        0KiB\t Writes Queued:           2,        8KiB
 PC Read Disp.:          1,        0KiB\t PC Write Disp.:          0,        0KiB
Throughput (R/W): 0KiB/s / 21KiB/s
Events (sda): 17 entries
Skips: 0 forward (0 -   0.0%)
`,
    ...["W 8,0@1052672+8192 0.25", "R 253,1@512+512 0.5"],
  ],
  fio2: [
    "fio version 2 iolog\n/a add\n/a open\n/a write 8 9\n/a wait 500 0\n/a trim 0 9\n/A read 0 1\n/a sync 0 0\n/a close\n",
    ...["W /a@8+9 0", "R /A@0+1 500"],
  ],
  fio3: [
    "fio version 3 iolog\n20 1.dat add\n25 1.dat open\n30 1.dat write 8 9\n45 1.dat read 0 1\n50 1.dat close\n",
    ...["W 1.dat@8+9 10", "R 1.dat@0+1 25"],
  ],
  lackey: [
    "==7== Lackey\n--7-- note\nI  0401ab70,3\n S 1fff000588,8\n M 40,4\n L ffffffffff600000,1\n==7== \n",
    ...["R 67218288 1", "W 137422177672 0", "R 64 0", "W 64 0", "R 281474966224896 0"],
  ],
  pinatrace: ["0x7f1c: R 0x80\n00007FF6A1B20000: W 00000000000000C0 8 0x1\n#eof\n", "R 128 1", "W 192 1"],
  dinero: ["2 4000 8fa40000\n0 ac0\n1 ac0\n", "R 16384 1", "R 2752 0", "W 2752 0"],
  drampower: ["35,READ,0x80028\n5,WRITE,0xfc0\n7,READ,0x40\n", "R 524288 35", "W 4032 40", "R 64 47"],
  usimm: ["120 R 0x2a40 0x401a10\n3 W 0x80\n", "R 10816 120", "W 128 3"],
  prospero: ["10 W 4096 8\n20 R 8192 4\n", "W 4096 10", "R 8192 20"],
  "ramulator-unfiltered": ["3 0x1000 R\n5 8192 W\n0 0x40\n", "R 4096 4", "W 8192 6", "R 64 1"],
  "load-store-gap": ["l 0x1000 12\ns 0x203c 9\ns 0x3000 0\n", "R 4096 13", "W 8192 10", "W 12288 1"],
  "operation-address": ["R 0x1000\nW 8192\n", "R 4096 0", "W 8192 0"],
  "dramsim2-misc": ["0x40 write 0000000011223344\n0x80 read\n", `W 64 0 44332211${"00".repeat(60)}`, "R 128 0"],
  "gem5-text": [
    "5,r,4096,64,256,1000,18446744071578845184\n5,u,0,64,0,1100\n5,w,8192,8,0,2500\n",
    "R 4096 0",
    "W 8192+8 1500",
  ],
  alibaba: ["3,W,512,4096,1600000000000000\n1,R,0,512,1600000000000007\n", "W 3@512+4096 0", "R 1@0+512 7"],
  tencent: ["1600000000,2048,8,1,7\n1600000001,1,16,0,9\n", "W 7@1048576+4096 0", "R 9@512+8192 1"],
  cloudphysics: ["version,time,op,size,lbn\n1,100,2a,512,2\n1,101,28,4096,3\n", "W 0@1024+512 0", "R 0@1536+4096 1"],
  fiu: [
    `10 321 editor 8 8 W 8 0 ${"ab".repeat(16)}\n25 7 nfsd 1 8 R 6 1 ${"cd".repeat(16)}\n`,
    "W 8:0@4096+4096 0",
    "R 6:1@512+4096 15",
  ],
  csv: ["time_ns,operation,address,size,data\n5,write,0x3e,2,beef\n9,read,100,8,\n", ...["W 62+2 0 beef", "R 100+8 4"]],
};
