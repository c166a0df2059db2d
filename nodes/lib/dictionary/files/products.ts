import { hex, isBlank, parseNumber, quote, tidy } from '../../core/text';
import { refusal, type Product } from './device-file';

const LISTED = 12;

/** By name, by product code, or by "code:revision". With nothing asked for, the first. */
export function chooseProduct<T extends Product>(products: readonly T[], asked: unknown): T {
  const text = typeof asked === 'string' || typeof asked === 'number' ? tidy(String(asked)) : '';
  const [code, revision] = text.replaceAll('#x', '0x').split(':').map(parseNumber);
  const match = isBlank(asked)
    ? products[0]
    : (products.find(({ name }) => tidy(name).toLowerCase() === text.toLowerCase()) ??
      products.find(
        (each) =>
          code !== undefined && each.productCode === code && (revision ?? each.revision) === each.revision,
      ));
  if (match) return match;
  const names = products
    .slice(0, LISTED)
    .map(({ name, productCode }) =>
      productCode === undefined ? name : `${name} (0x${hex(productCode, 8)})`,
    );
  throw refusal(`it describes no product ${quote(asked)}; it has ${names.join(', ')}`);
}
