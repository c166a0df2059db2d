import { hex, parseNumber, parseQuantity, tidy } from '../../lib/core/text';
import { typeInfo } from '../../lib/dictionary/data-types';
import type { ListedParameter } from '../../lib/drive/parameters';
import { scaledOf, toWireNumber } from '../../lib/drive/values';
import { textOf } from '../common/red';
import { t } from '../common/words';

export type Plain = number | boolean | string;
