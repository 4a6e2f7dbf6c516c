/** Says what is wrong, if anything is. */
export type Problem = string | false | undefined;

/** By the name of a state machine's event, what is asked when it comes, before the action that it leads to. */
export type Rules = Readonly<Partial<Record<string, () => Problem>>>;
