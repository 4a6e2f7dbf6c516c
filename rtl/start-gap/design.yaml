version: 1
implements: { leveler: start-gap }
top: start_gap
sources: [../chalco.sv, packages, machines, .]
