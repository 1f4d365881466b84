import {
  changesBetween,
  Database,
  etagOf,
  type PageQuery,
  type RequestContext,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { findById, getById, pageById, withEtag } from '../by-id';
import { Course } from './course.entity';
import type { CourseInput, CoursePage, CourseView } from './courses.dto';

@Injectable()
export class CoursesService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
  ) {}

  list(ctx: RequestContext, query: PageQuery): Promise<CoursePage> {
    return this.database.run(ctx, (db) => pageById(db, Course, ctx.tenantId, query, withEtag));
  }

  get(ctx: RequestContext, id: string): Promise<CourseView> {
    const { tenantId } = ctx;
    return this.database.run(ctx, async (db) =>
      withEtag(await getById(db, Course, { tenantId, id }, 'course')),
    );
  }

  put(ctx: RequestContext, id: string, input: CourseInput): Promise<CourseView> {
    const course = { id, title: null, url: null, versions: [], ...input };
    return this.writes.run(ctx, async ({ db, tenantId, checkVersion, audit }) => {
      const before = await findById(db, Course, { tenantId, id });
      checkVersion('course', before && etagOf(before));
      const changes = changesBetween(before, course);
      if (changes) {
        await db.upsert(Course, { tenantId, ...course }, ['tenantId', 'id']);
        await audit({ action: 'course.saved', subjectId: id, details: { changes } });
      }
      return withEtag(course);
    });
  }
}
