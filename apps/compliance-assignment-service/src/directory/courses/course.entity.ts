import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Localized } from '../../api/fields';

@Entity('courses')
export class Course {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('jsonb', { nullable: true }) title!: Localized | null;
  @Column('text', { nullable: true }) url!: string | null;
  @Column('text', { array: true }) versions!: string[];
}
