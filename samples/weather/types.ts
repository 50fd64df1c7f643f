// The types of AreasTypes.xsd and TemperaturesTypes.xsd. Their names tie them to the schemas.

export interface Areas {
  area: Area[];
}

export interface Area {
  state: string;
}

export interface Temperatures {
  entry: Entry[];
}

export interface Entry {
  state: string;
  temperature: number | null;
}
