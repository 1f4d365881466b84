import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { PromptMessage } from './prompts.dto';

/** A name under which versions are numbered. */
@Entity('prompts')
export class Prompt {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') name!: string;
  @Column('integer') latestVersion!: number;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz') updatedAt!: Date;
}

/** Never changed and never deleted, which is what lets every replica keep it in memory. */
@Entity('prompt_versions')
export class PromptVersion {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('uuid') id!: string;
  @Column('text') name!: string;
  @Column('integer') version!: number;
  @Column('text', { nullable: true }) template!: string | null;
  @Column('jsonb', { nullable: true }) messages!: PromptMessage[] | null;
  /** The size of its text as JSON, so that an answer can be bounded before any text is read. */
  @Column('integer') bytes!: number;
  @Column('text', { nullable: true }) note!: string | null;
  @Column('timestamptz') createdAt!: Date;
  @Column('text') createdBy!: string;
}
