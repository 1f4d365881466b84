import {
  ActionIcon,
  AppShell,
  Box,
  Burger,
  Group,
  NavLink,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDidUpdate, useDisclosure } from '@mantine/hooks';
import { IconLogout, IconMoon, IconSun } from '@tabler/icons-react';
import { useRef } from 'react';
import { Outlet, NavLink as RouterLink, ScrollRestoration, useLocation } from 'react-router';
import { session } from '../session/session';
import { Brand } from './brand';
import classes from './layout.module.css';
import { isOpen } from './section';
import { SECTIONS } from './sections';

function Links({ onFollow }: { onFollow: () => void }) {
  return SECTIONS.filter(isOpen).map(({ group, label, icon: Icon, path }, index, shown) => (
    <div key={path}>
      {group !== shown[index - 1]?.group && (
        <Text size="xs" fw={600} c="dimmed" px="sm" mt="md" mb={4}>
          {group}
        </Text>
      )}
      <NavLink
        component={RouterLink}
        to={path}
        label={label}
        leftSection={<Icon size={18} stroke={1.7} />}
        className={classes.link}
        onClick={onFollow}
      />
    </div>
  ));
}

function Account() {
  const { name, tenantId } = session.person;
  const { toggleColorScheme } = useMantineColorScheme();
  const isDark = useComputedColorScheme() === 'dark';
  const named = (label: string) => ({ 'aria-label': label, title: label });
  return (
    <Group gap={4} wrap="nowrap" pl="sm" pt="sm">
      <Box flex={1} miw={0}>
        <Text size="sm" fw={600} truncate>
          {name}
        </Text>
        <Text size="xs" c="dimmed" truncate>
          {tenantId}
        </Text>
      </Box>
      <ActionIcon
        variant="default"
        onClick={toggleColorScheme}
        {...named(isDark ? 'Light theme' : 'Dark theme')}
      >
        {isDark ? <IconSun size={16} /> : <IconMoon size={16} />}
      </ActionIcon>
      <ActionIcon
        variant="default"
        onClick={() => void session.credentials.signOut()}
        {...named('Sign out')}
      >
        <IconLogout size={16} />
      </ActionIcon>
    </Group>
  );
}

export function Layout() {
  const [menuIsOpen, menu] = useDisclosure();
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  // As after a page load, unless the new page has put the focus somewhere itself.
  useDidUpdate(() => {
    if (!main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
  }, [pathname]);

  return (
    <AppShell
      transitionDuration={0}
      header={{ height: { base: 52, sm: 0 } }}
      navbar={{ width: 208, breakpoint: 'sm', collapsed: { mobile: !menuIsOpen } }}
      padding={{ base: 'sm', sm: 'xl' }}
    >
      <a href="#main" className="skip-link">
        Skip to content
      </a>
      <AppShell.Header hiddenFrom="sm">
        <Group h="100%" px="sm" justify="space-between">
          <Brand />
          <Burger
            opened={menuIsOpen}
            onClick={menu.toggle}
            size="sm"
            aria-label="Menu"
            aria-expanded={menuIsOpen}
          />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p="sm" aria-label="Main" className={classes.navbar} data-open={menuIsOpen}>
        <Box px="xs" py={6} visibleFrom="sm">
          <Brand />
        </Box>
        <AppShell.Section grow style={{ overflowY: 'auto' }}>
          <Links onFollow={menu.close} />
        </AppShell.Section>
        <Account />
      </AppShell.Navbar>
      <AppShell.Main id="main" ref={main} tabIndex={-1}>
        <Outlet />
      </AppShell.Main>
      <ScrollRestoration />
    </AppShell>
  );
}
