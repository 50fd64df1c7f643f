// Written by `castile generate`. Generate it again instead of editing it.

export interface Areas {
  area: Area[];
}

/** What is accepted as {@link Areas}. */
export interface AreasInput {
  area?: AreaInput[];
}

export interface Area {
  state: string;
}
export type AreaInput = Area;

export interface Temperatures {
  entry: Entry[];
}

/** What is accepted as {@link Temperatures}. */
export interface TemperaturesInput {
  entry?: EntryInput[];
}

export interface Entry {
  state: string;
  temperature: number | null;
}
export type EntryInput = Entry;
