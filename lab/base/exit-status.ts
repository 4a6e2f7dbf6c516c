export const ExitStatus = { done: 0, checkFailed: 1, badInput: 2 } as const;
