import { hex } from '../../lib/core/text';
import type { Identity } from '../../lib/model/device';
import { t } from '../common/words';

export const IDENTITY_KEYS = ['vendorId', 'productCode', 'revision', 'serialNumber'] as const;

export function identityText(identity: Identity): string {
  return IDENTITY_KEYS.flatMap((key) =>
    identity[key] === undefined ? [] : [`${t(`sidebar.identity.${key}`)}\u00a0${hex(identity[key])}h`],
  ).join(' · ');
}
