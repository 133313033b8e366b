import type { Row } from '../row.js';
import { cmp, scep } from './enrollment.js';

export const ROWS: readonly Row[] = [scep, cmp];
