import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { NotificationStatus } from './notifications.dto';
import type { Notice } from './steps/window-step';

const nullable = true;

@Entity('notifications')
export class Notification {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') tenantId!: string;
  @Column('uuid') windowId!: string;
  @Column('text') kind!: Notice['kind'];
  @Column('integer', { nullable }) level!: number | null;
  @Column('text') audience!: Notice['audience'];
  /** The deadline that it is about. */
  @Column('timestamptz') dueAt!: Date;
  @Column('timestamptz') createdAt!: Date;

  @Column('text') status!: NotificationStatus;
  @Column('text', { nullable }) reason!: string | null;
  @Column('integer') attempts!: number;
  @Column('timestamptz', { nullable }) nextAttemptAt!: Date | null;
  @Column('text', { nullable }) recipientId!: string | null;
  @Column('text', { nullable }) address!: string | null;
  @Column('text', { nullable }) subject!: string | null;
  @Column('timestamptz', { nullable }) sentAt!: Date | null;
}
