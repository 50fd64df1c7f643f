import { createDataObject } from 'castile';

interface Areas {
  area: { state: string }[];
}

interface Temperatures {
  entry: { state: string; temperature: number }[];
}

/**
 * Its two schemas share a namespace, and name their types only through global elements.
 * @service
 * @binding.soap
 * @types http://Weather ../contracts/areas.xsd
 * @types http://Weather ../contracts/temperatures.xsd
 */
export class Weather {
  getTemperature(areas: Areas): Temperatures {
    const temperatures = createDataObject<Temperatures>('http://Weather', 'Temperatures');
    for (const { state } of areas.area) {
      const entry = temperatures.createDataObject('entry');
      entry.state = state;
      entry.temperature = state.length + 0.5;
    }
    return temperatures;
  }
}
