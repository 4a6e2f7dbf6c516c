import type { Fault } from "./scenario.js";

export type PowerCutFault = Extract<Fault, { fault: "power-cut" }>;

/** Power cuts that wait for a write to a table in DRAM before they start to count calls or cycles. */
export class AimedCuts {
  /** By table. Each waits for its turn, so that one write sets off one cut. */
  private readonly queues = new Map<string, { readonly cut: PowerCutFault; skip: number }[]>();

  add(table: string, cut: PowerCutFault): void {
    const queue = this.queues.get(table) ?? [];
    queue.push({ cut, skip: cut.skip ?? 0 });
    this.queues.set(table, queue);
  }

  /** Takes out the cut that a write of `words` words at `offset` sets off, if there is one. */
  takeDue(table: string, offset: number, words: number): PowerCutFault | undefined {
    const queue = this.queues.get(table);
    if (!queue?.length) return undefined;
    const first = queue.findIndex(({ cut: { word = offset } }) => word >= offset && word < offset + words);
    if (first < 0 || queue[first].skip-- > 0) return undefined;
    return queue.splice(first, 1)[0].cut;
  }
}
