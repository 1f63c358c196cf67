import './voice.js';
import { BankProcessor } from './bank.js';
import { FilterProcessor } from './filter.js';
import { register } from './register.js';

register('filter', FilterProcessor);
register('bank', BankProcessor);
