import { Navigate, Outlet, type RouteObject, useRouteError } from 'react-router';
import { SERVICES } from '../../config';
import { servicesOf } from '../session/access';
import { session } from '../session/session';
import { Empty } from '../ui/empty';
import { ErrorNotice } from '../ui/error-notice';
import { Loading } from '../ui/loaded';
import { Page } from '../ui/page';
import { Layout } from './layout';
import { isOpen, type Section } from './section';
import { SECTIONS } from './sections';

function Home() {
  const first = SECTIONS.find(isOpen);
  if (first) return <Navigate to={first.path} replace />;
  return (
    <Page title="Welcome">
      <Empty title="Your roles open no page here">
        Ask an administrator for the role you need.
      </Empty>
    </Page>
  );
}

function Gate({ section }: { section: Section }) {
  if (isOpen(section)) return <Outlet />;
  const services = servicesOf(section.access);
  const present = services.filter((service) => session.has(service));
  const roles = new Set(present.flatMap((service) => section.access[service] ?? []));
  return (
    <Page title={section.label}>
      {present.length > 0 ? (
        <Empty title="Your roles do not open this page">
          It needs one of these: {[...roles].join(', ')}.
        </Empty>
      ) : (
        <Empty title="This installation does not have that service">
          The console needs {services.map((service) => SERVICES[service].setting).join(' or ')} for
          this page.
        </Empty>
      )}
    </Page>
  );
}

/** Most often the page's script is gone, because a new version was deployed. */
function Crash() {
  const error = useRouteError();
  return (
    <Page title="This page could not be shown">
      <ErrorNotice
        error={error instanceof Error ? error : new Error(String(error))}
        onRetry={() => location.reload()}
      />
    </Page>
  );
}

const notFound = (
  <Page title="Not found">
    <Empty title="There is no page at this address" />
  </Page>
);

export const routes: RouteObject[] = [
  {
    element: <Layout />,
    children: [
      { index: true, element: <Home /> },
      ...SECTIONS.map((section) => ({
        path: section.path,
        element: <Gate section={section} />,
        errorElement: <Crash />,
        hydrateFallbackElement: <Loading />,
        children: Object.entries(section.pages).map(([path, Component]) => ({
          path,
          lazy: { Component },
        })),
      })),
      { path: '*', element: notFound },
    ],
  },
];
