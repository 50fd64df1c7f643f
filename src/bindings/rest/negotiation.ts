import { type HeaderFields, headerOf, parseContentType } from '../../transport/message.js';
import { JSON_TYPE } from '../json/text.js';
import { type Format, formatOf, XML_TYPE } from './formats.js';

/** How a reply is written. */
export interface Offer {
  readonly format: Format;
  readonly contentType: string;
}

export const JSON_OFFER: Offer = { format: 'json', contentType: JSON_TYPE };
const MEDIA_TYPES = [JSON_TYPE, XML_TYPE, 'text/xml'];

/**
 * What `Accept` gives the highest quality. Of equals, a type that it names comes before one that a wildcard covers,
 * and then the request's own format. Undefined where it takes nothing that we write.
 */
export function negotiate(headers: HeaderFields): Offer | undefined {
  const ranges = (headerOf(headers, 'accept')?.trim() || '*/*').split(',', 64).map((range) => parseContentType(range));
  const own = formatOf(headers);
  const offers = MEDIA_TYPES.flatMap((type) => {
    const names = [type, type.replace(/\/.*/, '/*'), '*/*'];
    const range = names.map((name) => ranges.find(({ mediaType }) => mediaType === name)).find(Boolean);
    const quality = range ? Number(range.parameters.get('q') ?? 1) : 0;
    const offer: Offer = type === JSON_TYPE ? JSON_OFFER : { format: 'xml', contentType: `${type}; charset=utf-8` };
    // `*/*` does not select `text/xml`: a caller that refuses `application/xml` wants no XML.
    const isSecondName = type === 'text/xml' && range?.mediaType === '*/*';
    const rank = (range?.mediaType === type ? 2 : 0) + (offer.format === own ? 1 : 0);
    return quality > 0 && !isSecondName ? [{ offer, quality, rank }] : [];
  });
  return offers.sort((a, b) => b.quality - a.quality || b.rank - a.rank)[0]?.offer;
}
