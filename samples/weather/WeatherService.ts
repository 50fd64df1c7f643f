import { createDataObject } from 'castile';
import type { Areas, Temperatures } from './generated/weather.js';

const FAHRENHEIT = new Map([
  ['CA', 65],
  ['NY', 41.5],
  ['TX', 80],
]);

/**
 * Temperatures by state.
 * @service
 * @binding.soap
 * @types http://Weather ../../wsdl/AreasTypes.xsd
 * @types http://Weather ../../wsdl/TemperaturesTypes.xsd
 */
export class WeatherService {
  /** One entry for each area. An unknown state's temperature is nil. */
  getTemperature(areas: Areas): Temperatures {
    const temperatures = createDataObject<Temperatures>('http://Weather', 'Temperatures');
    for (const { state } of areas.area) {
      const entry = temperatures.createDataObject('entry');
      entry.state = state;
      entry.temperature = FAHRENHEIT.get(state) ?? null;
    }
    return temperatures;
  }
}
