version: 1
implements: { sparing: one-try }
top: one_try
sources: [../../../../rtl/chalco.sv, one_try.sv]
firmware: [one-try.ts]
