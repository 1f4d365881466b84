import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const closeButtonProps = { 'aria-label': 'Close' };
/** People's text runs in the direction of its own script. */
const ownDirection = { attributes: { input: { dir: 'auto' } } };

export const theme = createTheme({
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'md',
  respectReducedMotion: true,
  cursorType: 'pointer',
  headings: {
    fontWeight: '650',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1.05rem' }, h3: { fontSize: '0.95rem' } },
  },
  components: {
    Badge: { defaultProps: { variant: 'light', tt: 'none', fw: 600, radius: 'sm' } },
    Drawer: { defaultProps: { position: 'right', size: 'xl', closeButtonProps } },
    Modal: { defaultProps: { closeButtonProps } },
    Notification: { defaultProps: { closeButtonProps } },
    NumberInput: { defaultProps: { hideControls: true } },
    Paper: { defaultProps: { withBorder: true } },
    Textarea: { defaultProps: { ...ownDirection, autosize: true, minRows: 2 } },
    TextInput: { defaultProps: ownDirection },
  },
});

/** The backgrounds and text of badges and alerts. */
function tints(isDark: boolean): Record<string, string> {
  const variables = ['indigo', 'teal', 'orange', 'yellow', 'red'].flatMap((name) => {
    const color = `--mantine-color-${name}`;
    const mix = (shade: number, percent: number, base: string) =>
      `color-mix(in srgb, var(${color}-${shade}) ${percent}%, ${base})`;
    return Object.entries({
      [`${color}-light`]: mix(6, isDark ? 18 : 11, 'var(--mantine-color-body)'),
      [`${color}-light-hover`]: mix(6, isDark ? 26 : 18, 'var(--mantine-color-body)'),
      [`${color}-light-color`]: isDark ? mix(3, 80, 'white') : mix(9, 70, 'black'),
    });
  });
  return Object.fromEntries(variables);
}

/** Mantine's own greys and tints fall short of the WCAG AA contrast. */
export const contrastVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...tints(false),
    '--mantine-color-dimmed': '#5c636e',
    '--mantine-color-placeholder': '#6b727c',
    '--mantine-color-error': '#c92a2a',
    '--page-background': '#f7f8fa',
  },
  dark: {
    ...tints(true),
    '--mantine-color-dimmed': '#a9adb4',
    '--mantine-color-placeholder': '#9a9ea5',
    '--mantine-color-error': '#ff8787',
    '--mantine-color-anchor': '#91a7ff',
    '--page-background': '#1b1b1d',
  },
});
