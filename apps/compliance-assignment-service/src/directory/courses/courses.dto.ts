import { EtagField, PageOf, UrlField } from '@assay/platform';
import { IdField, type Localized, LocalizedField } from '../../api/fields';

const optional = true;
const nullable = true;

export class CourseInput {
  @LocalizedField({ optional, nullable }) title?: Localized | null;
  @UrlField(['https', 'http'], { optional, nullable }) url?: string | null;
  @IdField({ optional, list: {}, description: 'The versions that an assignment may pin.' })
  versions?: string[];
}

export class CourseView {
  @IdField() id!: string;
  @LocalizedField({ nullable }) title!: Localized | null;
  @UrlField(['https', 'http'], { nullable }) url!: string | null;
  @IdField({ list: {} }) versions!: string[];
  @EtagField() etag!: string;
}

export class CoursePage extends PageOf(CourseView) {}
