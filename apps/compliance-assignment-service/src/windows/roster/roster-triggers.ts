import { Injectable } from '@nestjs/common';
import { AssignmentsService } from '../../assignments/assignments.service';
import { DirectoryChanges } from '../../directory/directory-changes';
import { queueReview, replan } from './roster-tasks';
import { moveDeadlines, withdraw } from './roster.queries';

/** What a change to the directory or to an assignment does to windows, in its own transaction. */
@Injectable()
export class RosterTriggers {
  constructor(directoryChanges: DirectoryChanges, assignments: AssignmentsService) {
    directoryChanges.listen((write, personKeys) => queueReview(write, { personKeys }));

    assignments.on('addTargets', async (write, { key }) => {
      await queueReview(write, { assignmentKey: key });
      return {};
    });
    assignments.on('activate', (write, draft) => replan(write, draft, !draft.catchUp));
    assignments.on('resume', async (write, paused) => {
      await moveDeadlines(write, paused);
      // As if nothing were planned, so that those who came during the pause join now.
      return replan(write, { ...paused, occurrences: [] }, false);
    });
    assignments.on('archive', async (write, assignment) => {
      await withdraw(write, assignment, null);
      return {};
    });
  }
}
