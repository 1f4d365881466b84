import type { Caller } from '@assay/auth';
import type { PageQuery } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getById, pageById, withoutTenant } from '../api/by-id';
import { audit } from '../audit/audit-entry.entity';
import { changesBetween } from '../audit/changes';
import type { Command } from '../writes/command';
import { Writes } from '../writes/writes';
import { Course } from './course.entity';
import type { CourseInput, CoursePage, CourseView } from './courses.dto';

@Injectable()
export class CoursesService {
  constructor(
    private readonly db: DataSource,
    private readonly writes: Writes,
  ) {}

  list({ tenantId }: Caller, query: PageQuery): Promise<CoursePage> {
    return pageById(this.db.manager, Course, tenantId, query);
  }

  async get({ tenantId }: Caller, id: string): Promise<CourseView> {
    return withoutTenant(await getById(this.db.manager, Course, { tenantId, id }, 'course'));
  }

  put(command: Command, id: string, input: CourseInput): Promise<CourseView> {
    const course = { id, title: null, url: null, versions: [], ...input };
    return this.writes.run(command, async (write) => {
      const { db, tenantId } = write;
      const changes = changesBetween<CourseView>(
        await db.findOneBy(Course, { tenantId, id }),
        course,
      );
      if (changes) {
        await db.upsert(Course, { tenantId, ...course }, ['tenantId', 'id']);
        await audit(write, 'course.saved', id, { changes });
      }
      return course;
    });
  }
}
