import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

@Entity('people')
export class Person {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text') tenantId!: string;
  @Column('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('text', { nullable: true }) email!: string | null;
  @Column('text', { nullable: true }) managerId!: string | null;
  @Column('text', { nullable: true }) orgUnitId!: string | null;
  @Column('boolean') active!: boolean;
  @Column('jsonb') attributes!: Record<string, unknown>;
}

/** Which org unit a person was in, and when. The present one is valid until `infinity`. */
@Entity('placements')
export class Placement {
  @PrimaryColumn('integer') personKey!: number;
  @Column('text') tenantId!: string;
  @Column('text', { nullable: true }) orgUnitId!: string | null;
  @PrimaryColumn('timestamptz') validFrom!: Date;
  @Column('timestamptz') validUntil!: Date;
}

@Entity('org_units')
export class OrgUnit {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('text', { nullable: true }) parentId!: string | null;
}

/** Which org unit another was under, and when. The present one is valid until `infinity`. */
@Entity('org_links')
export class OrgLink {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('text', { nullable: true }) parentId!: string | null;
  @PrimaryColumn('timestamptz') validFrom!: Date;
  @Column('timestamptz') validUntil!: Date;
}

@Entity('groups')
export class Group {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  /** Null for a group whose members are listed. */
  @Column('jsonb', { nullable: true }) rule!: Record<string, unknown> | null;
}

/** A rule's members are stored too, and kept current by every write to the directory. */
@Entity('group_members')
export class GroupMember {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') groupId!: string;
  @PrimaryColumn('text') userId!: string;
}
