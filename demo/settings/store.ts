/**
 * Holds the settings, and is the only code that changes them. Changes wait in a queue and are tried one at a time. An
 * accepted change goes into the settings and the address. A refused change is dropped, and leaves a message.
 */
import { quote } from '../format.js';
import { Address, type Schema, type State } from './address.js';
import { BudgetRefusal } from './budget.js';
import { defaultsOf } from './fields.js';
import { type Offer, Refusal, toRefusal } from './refusal.js';

/** A change that the user made with a control. */
export interface Edit {
  /** The name of the settings object to change. */
  readonly section: string;
  /** Returns the settings that change. It gets the settings as they are after all earlier edits. */
  readonly patch: (settings: State[string]) => object;
  /** The name of the control. A refusal appears beside it. */
  readonly control: string;
  /**
   * Names what is dragged. Consecutive edits with the same name replace each other in the queue and in the browser's
   * history, until `startGesture` is called.
   */
  readonly gesture?: string;
}

/** A link, a reload, or the Back or Forward button. */
interface Navigation {
  readonly hash: string;
}

/** What the store needs from the rest of the page. */
export interface Target {
  /** Throws if the settings cannot be used. Changes nothing. */
  check(state: State): Promise<unknown>;
  /** Makes the sound follow the settings, or throws and leaves it as it was. */
  apply(state: State): Promise<void>;
  /** Called when no change is waiting, for work that only the last change needs. */
  settle(): Promise<void>;
  /** Called whenever anything that the store exposes has changed. */
  render(): void;
}

const isEdit = (change: Edit | Navigation): change is Edit => 'section' in change;

function merge(state: State, section: string, patch: object): State {
  return { ...state, [section]: { ...state[section], ...patch } };
}

const applyEdit = (state: State, { section, patch }: Edit): State => merge(state, section, patch(state[section]));

/** Whether a change of the settings makes the microphone the source. */
export const opensMicrophone = (previous: State, next: State): boolean =>
  next.page.source === 'microphone' && previous.page.source !== 'microphone';

/** Turns Listen off in every view. */
function silence(state: State, schema: Schema): State {
  let silent = state;
  for (const [section, fields] of Object.entries(schema)) {
    for (const [key, { startsSound, initial }] of Object.entries(fields)) {
      if (startsSound) silent = merge(silent, section, { [key]: initial });
    }
  }
  return silent;
}

export class Store {
  /** The settings that the sound, the plots, the plan, the code and the address follow. */
  applied: State;
  /** The latest refused edit. `reviewRefusal` and `enter` clear it. */
  refused: { readonly edit: Edit; readonly refusal: Refusal } | undefined;
  /** Explains why the page does not show what its address asked for. */
  notice = '';
  isBusy = false;
  private readonly address: Address;
  /** The first entry is the change that is being tried. */
  private readonly queue: (Edit | Navigation)[] = [];
  private lastGesture: string | undefined;
  /** Counts the presses of the pointer, to tell two drags of one handle apart. */
  private pressCount = 0;

  constructor(
    private readonly schema: Schema,
    private readonly target: Target,
  ) {
    this.address = new Address(schema);
    this.applied = this.address.parse(location.hash).state;
  }

  /** The settings with all waiting edits. The controls show these, so that they respond at once. */
  get wanted(): State {
    return this.queue.filter(isEdit).reduce(applyEdit, this.applied);
  }

  /** Applies the settings in the address, now and whenever the user changes it. */
  followAddress(): void {
    const navigate = (): void => this.enqueue({ hash: location.hash });
    addEventListener('hashchange', navigate);
    navigate();
  }

  /** Makes the next drag a step of its own in the browser's history. */
  startGesture(): void {
    this.pressCount++;
  }

  edit(request: Edit): void {
    const edit = { ...request, gesture: request.gesture && `${request.gesture} ${this.pressCount}` };
    const waiting = this.queue.slice(1).at(-1);
    if (edit.gesture && waiting && isEdit(waiting) && waiting.gesture === edit.gesture) this.queue.pop();
    this.enqueue(edit);
  }

  /** Repeats a refused edit together with one of its offers. */
  takeOffer(edit: Edit, offer: Offer): void {
    this.edit({ ...edit, gesture: undefined, patch: (settings) => ({ ...edit.patch(settings), ...offer.patch }) });
  }

  private enqueue(change: Edit | Navigation): void {
    this.queue.push(change);
    if (!this.isBusy) void this.work();
    this.target.render();
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    while (this.queue.length > 0) {
      await this.address.ready;
      const [change] = this.queue;
      const previous = this.applied;
      const next = await (isEdit(change) ? this.tryEdit(change) : this.navigate(change));
      this.applied = next;
      this.queue.shift();
      if (next !== previous) this.record(change);
      this.target.render();
      if (this.queue.length === 0) await this.target.settle().catch(toRefusal);
    }
    this.isBusy = false;
    this.target.render();
  }

  /** Returns the settings that hold after the edit. */
  private async tryEdit(edit: Edit): Promise<State> {
    const edited = applyEdit(this.applied, edit);
    // A microphone that plays through the loudspeakers can howl, so the user has to turn Listen on again.
    const next = opensMicrophone(this.applied, edited) ? silence(edited, this.schema) : edited;
    this.notice = '';
    if (next.page.view !== this.applied.page.view) return this.enter(next);
    try {
      await this.target.apply(next);
    } catch (error) {
      this.refused = { edit, refusal: toRefusal(error) };
      return this.applied;
    }
    await this.reviewRefusal(edit, next);
    return next;
  }

  private navigate({ hash }: Navigation): Promise<State> {
    const { state, ignored } = this.address.parse(hash);
    this.notice =
      ignored.length > 0 ? `The page cannot use ${quote(ignored.join(', '))} in the address, and ignores it. ` : '';
    return this.enter(state);
  }

  /**
   * Opens a view, from the address or a tab. If its settings are refused, retries with the default budget, and then
   * with all of the view's defaults. Each try is repeated with the default source.
   */
  private async enter(state: State): Promise<State> {
    const view = String(state.page.view);
    const defaults = defaultsOf(this.schema[view]);
    const variants = [state, merge(state, view, { budget: defaults.budget }), merge(state, view, defaults)];
    const source = this.schema.page.source.initial;
    const reasons = new Set<string>();
    this.refused = undefined;
    for (const candidate of variants.flatMap((variant) => [variant, merge(variant, 'page', { source })])) {
      try {
        await this.target.apply(candidate);
        if (reasons.size > 0) {
          const names = this.address.differences(state, candidate).join(', ');
          this.notice += `Some settings could not be used, and were reset: ${names}. ${[...reasons].join(' ')}`;
        }
        return candidate;
      } catch (error) {
        reasons.add(toRefusal(error).message);
      }
    }
    this.notice = [...reasons].join(' ');
    return this.applied;
  }

  /** Removes the message of the refused edit if `accepted` has replaced that edit, or has removed its cause. */
  private async reviewRefusal(accepted: Edit, state: State): Promise<void> {
    if (!this.refused) return;
    const { edit, refusal } = this.refused;
    const keysOf = ({ section, patch }: Edit): string[] => Object.keys(patch(state[section]));
    const isReplaced = accepted.control === edit.control || keysOf(accepted).some((key) => keysOf(edit).includes(key));
    // A refused move of the budget's slider says nothing about later settings, because the slider has moved back.
    if (isReplaced || edit.control === 'budget') {
      this.refused = undefined;
    } else if (refusal instanceof BudgetRefusal) {
      // The budget that an edit needs depends on the other settings, so it is worked out again.
      this.refused = await this.target.check(applyEdit(state, edit)).then(
        () => undefined,
        (error) => ({ edit, refusal: error instanceof Refusal ? error : refusal }),
      );
    }
  }

  private record(change: Edit | Navigation): void {
    // If the user has already pressed Back, writing would replace the address that they went to.
    if (!this.queue.every(isEdit)) return;
    const gesture = isEdit(change) ? change.gesture : undefined;
    const isNewStep = isEdit(change) && (gesture === undefined || gesture !== this.lastGesture);
    this.address.write(this.applied, isNewStep ? 'push' : 'replace');
    this.lastGesture = gesture;
  }
}
