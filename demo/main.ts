import { element } from './page.js';
import { Source } from './source.js';
import { BankView } from './views/bank.js';
import { FilterView } from './views/filter.js';
import { MeasureView } from './views/measure.js';
import { ResampleView } from './views/resample.js';
import { Workbench } from './workbench.js';

const context = new AudioContext();
const source = new Source(context);
const workbench = new Workbench(context, source);
const views = {
  resample: new ResampleView(workbench),
  filter: new FilterView(workbench),
  bank: new BankView(workbench),
  measure: new MeasureView(workbench),
};
const names = Object.keys(views) as (keyof typeof views)[];
let current = names.find((name) => location.hash === `#${name}`) ?? 'resample';

function show(chosen: keyof typeof views): void {
  current = chosen;
  for (const name of names) {
    Object.assign(element(`#tab-${name}`), { ariaSelected: name === chosen, tabIndex: name === chosen ? 0 : -1 });
    element(`#panel-${name}`).hidden = name !== chosen;
  }
  history.replaceState(null, '', `#${chosen}`);
  workbench.show(views[chosen]);
}

for (const [index, name] of names.entries()) {
  element(`#tab-${name}`).onclick = () => show(name);
  element(`#tab-${name}`).onkeydown = ({ key }) => {
    const next = names.at((index + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % names.length) ?? name;
    if (next === name) return;
    show(next);
    element(`#tab-${next}`).focus();
  };
}

// Audio may start only from the user's hand, so any use of the page starts it, unless it was paused.
const run = element('#run');
let paused = false;
const showState = (): void => void Object.assign(run, { textContent: context.state === 'running' ? 'Pause' : 'Start' });
run.onclick = () => {
  paused = context.state === 'running';
  void (paused ? context.suspend() : context.resume());
};
context.addEventListener('statechange', showState);
for (const type of ['click', 'input', 'drop']) document.addEventListener(type, () => paused || context.resume());

document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  const isResponse = current === 'filter' && !element('#source-card').contains(event.target as Node);
  if (file) void (isResponse ? views.filter : source).takeFile(file);
};

document.onpaste = ({ target, clipboardData }) => {
  const text = clipboardData?.getData('text');
  if (current === 'filter' && text && target !== element('#settings')) views.filter.takeText(text);
};

const copy = element('#copy');
copy.onclick = async () => {
  const code = element('#code');
  copy.textContent = await navigator.clipboard.writeText(code.textContent).then(
    () => 'Copied',
    () => {
      getSelection()?.selectAllChildren(code);
      return 'Selected';
    },
  );
  setTimeout(() => Object.assign(copy, { textContent: 'Copy' }), 1500);
};

showState();
show(current);
