import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Write } from '../writes/writes';

export const AUDIT_ACTIONS = [
  'assignment.created',
  'assignment.updated',
  'assignment.activated',
  'assignment.paused',
  'assignment.resumed',
  'assignment.archived',
  'assignment.targets_changed',
  'assignment.people_enrolled',
  'assignment.people_withdrawn',
  'window.extended',
  'window.exempted',
  'user.saved',
  'org_unit.saved',
  'group.saved',
  'course.saved',
  'directory.imported',
  'completion.recorded',
  'completions.imported',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

@Entity('audit_entries')
export class AuditEntry {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('text', { name: 'tenant_id' }) tenantId!: string;
  @Column('timestamptz') at!: Date;
  @Column('text') actor!: string;
  @Column('text') action!: AuditAction;
  @Column('text', { name: 'subject_id', nullable: true }) subjectId!: string | null;
  @Column('jsonb') details!: object;
}

/** One entry for each subject, in the transaction of the change itself. */
export async function auditEach(
  { db, tenantId, now, actor }: Write,
  action: AuditAction,
  entries: { subjectId: string | null; details: object }[],
): Promise<void> {
  await db.query(
    `INSERT INTO audit_entries (tenant_id, at, actor, action, subject_id, details)
     SELECT $1, $2, $3, $4, * FROM jsonb_to_recordset($5) AS e ("subjectId" text, details jsonb)`,
    [tenantId, now, actor, action, JSON.stringify(entries)],
  );
}

export const audit = (
  write: Write,
  action: AuditAction,
  subjectId: string | null,
  details: object,
): Promise<void> => auditEach(write, action, [{ subjectId, details }]);
