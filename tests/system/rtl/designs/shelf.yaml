version: 1
implements: { leveler: shelf }
top: shelf
sources: [../../../../rtl/chalco.sv, shelf.sv]
firmware: [shelf.ts]
# RePRAM keeps its parity in the same slots of the store.
settings: { scheme: secded }
