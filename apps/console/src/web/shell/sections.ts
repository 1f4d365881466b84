import {
  IconActivity,
  IconAddressBook,
  IconCalendarDue,
  IconCalendarRepeat,
  IconChartBar,
  IconChecks,
  IconDatabase,
  IconFlask,
  IconMailExclamation,
  IconSchool,
} from '@tabler/icons-react';
import { DEAD_LETTER_READERS } from '../events/dead-letter-readers';
import type { Section } from './section';

const complianceStaff: Section['access'] = { compliance: ['compliance_admin', 'auditor'] };
const experimentForm = async () => (await import('../experiments/form/form-page')).FormPage;
const assignmentForm = async () => (await import('../compliance/form/form-page')).FormPage;

/** The first that a person may open is their home. No name begins with `~`, so none is shadowed. */
export const SECTIONS: Section[] = [
  {
    group: 'Ground truth',
    label: 'Review',
    icon: IconChecks,
    path: '/review',
    access: { 'ground-truth': ['sme', 'curator'] },
    pages: { '': async () => (await import('../review/review-page')).ReviewPage },
  },
  {
    group: 'Ground truth',
    label: 'Datasets',
    icon: IconDatabase,
    path: '/datasets',
    access: { 'ground-truth': ['curator'] },
    pages: {
      '': async () => (await import('../datasets/datasets-page')).DatasetsPage,
      '~upload': async () => (await import('../datasets/upload-page')).UploadPage,
      ':name': async () => (await import('../datasets/dataset-page')).DatasetPage,
    },
  },
  {
    group: 'Product',
    label: 'Experiments',
    icon: IconFlask,
    path: '/experiments',
    access: { assignment: ['experimenter'] },
    pages: {
      '': async () => (await import('../experiments/experiments-page')).ExperimentsPage,
      '~new': experimentForm,
      ':name': async () => (await import('../experiments/experiment-page')).ExperimentPage,
      ':name/edit': experimentForm,
    },
  },
  {
    group: 'Product',
    label: 'Events',
    icon: IconActivity,
    path: '/events',
    access: { ingestion: ['experimenter'] },
    pages: { '': async () => (await import('../events/events-page')).EventsPage },
  },
  {
    group: 'Compliance',
    label: 'Assignments',
    icon: IconCalendarRepeat,
    path: '/assignments',
    access: complianceStaff,
    pages: {
      '': async () => (await import('../compliance/assignments/list-page')).ListPage,
      '~new': assignmentForm,
      ':id': async () => (await import('../compliance/assignments/detail-page')).DetailPage,
      ':id/edit': assignmentForm,
    },
  },
  {
    group: 'Compliance',
    label: 'Report',
    icon: IconChartBar,
    path: '/report',
    access: complianceStaff,
    pages: { '': async () => (await import('../compliance/report/report-page')).ReportPage },
  },
  {
    group: 'Compliance',
    label: 'Windows',
    icon: IconCalendarDue,
    path: '/windows',
    access: complianceStaff,
    pages: { '': async () => (await import('../compliance/windows/windows-page')).WindowsPage },
  },
  {
    group: 'Compliance',
    label: 'Directory',
    icon: IconAddressBook,
    path: '/directory',
    access: complianceStaff,
    pages: {
      '': async () => (await import('../compliance/directory/directory-page')).DirectoryPage,
      upload: async () => (await import('../compliance/directory/upload-page')).UploadPage,
    },
  },
  {
    group: 'Compliance',
    label: 'My training',
    icon: IconSchool,
    path: '/training',
    access: { compliance: ['learner', 'manager'] },
    pages: { '': async () => (await import('../compliance/windows/training-page')).TrainingPage },
  },
  {
    group: 'Operations',
    label: 'Dead letters',
    icon: IconMailExclamation,
    path: '/dead-letters',
    access: DEAD_LETTER_READERS,
    pages: { '': async () => (await import('../events/dead-letters-page')).DeadLettersPage },
  },
];
