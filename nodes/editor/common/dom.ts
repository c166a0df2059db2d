export type Child = Node | string | false | undefined;

/** Builds an element. Strings become text nodes, so nothing from a device, a file or a user is ever markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: string | Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === 'string' ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Like `fill`, but leaves in place what is already there, so that it keeps the focus. */
export function arrange(parent: Element, children: readonly Element[]): void {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, place) => {
    if (parent.children[place] !== child) parent.insertBefore(child, parent.children[place] ?? null);
  });
}

export function icon(name: string): HTMLElement {
  return el('i', { className: `fa fa-${name}`, ariaHidden: 'true' });
}

export function button(label: string, onclick: () => void, iconName?: string): HTMLButtonElement {
  const properties = { type: 'button', className: 'red-ui-button', onclick } as const;
  return el('button', properties, iconName && icon(iconName), iconName && ' ', label);
}

export function iconButton(label: string, onclick: () => void, iconName: string): HTMLButtonElement {
  const properties = { type: 'button', className: 'red-ui-button', onclick } as const;
  return el('button', { ...properties, title: label, ariaLabel: label }, icon(iconName));
}

export function searchBox(placeholder: string, oninput: () => void): HTMLInputElement {
  return el('input', { type: 'text', placeholder, ariaLabel: placeholder, autocomplete: 'off', oninput });
}

export function note(text: string, tone: 'hint' | 'problem' | 'caution' | 'good' = 'hint'): HTMLElement {
  return el('div', `drives-${tone}`, text);
}
