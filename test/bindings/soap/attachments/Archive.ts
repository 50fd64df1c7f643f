import { SoapFault } from 'castile';

/**
 * @service
 * @binding.soap
 * @wsdl archive.wsdl
 */
export class Archive {
  echo(folder, context) {
    context.responseAttachments.push(...context.requestAttachments);
    if (folder.seal) throw new SoapFault({ code: 'Client', reason: 'full', faultName: 'Full', detail: folder.seal });
    return folder;
  }

  optimized(seal) {
    return seal;
  }

  file(scan, label, context) {
    const { contentType } = context.requestAttachments.find(({ bytes }) => bytes === scan);
    return `${label} ${contentType} ${Buffer.from(scan).toString('hex')}`;
  }

  join(front, title, back) {
    return Buffer.concat([front, Buffer.from(title), back]);
  }

  old(source) {
    return source.toReversed();
  }
}
