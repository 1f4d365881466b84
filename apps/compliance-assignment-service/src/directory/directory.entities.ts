import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

@Entity('people')
export class Person {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text', { name: 'tenant_id' }) tenantId!: string;
  @Column('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('text', { nullable: true }) email!: string | null;
  @Column('text', { name: 'manager_id', nullable: true }) managerId!: string | null;
  @Column('text', { name: 'org_unit_id', nullable: true }) orgUnitId!: string | null;
  @Column('boolean') active!: boolean;
  @Column('jsonb') attributes!: Record<string, unknown>;
}

@Entity('org_units')
export class OrgUnit {
  @PrimaryColumn('text', { name: 'tenant_id' }) tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('text', { name: 'parent_id', nullable: true }) parentId!: string | null;
}

@Entity('groups')
export class Group {
  @PrimaryColumn('text', { name: 'tenant_id' }) tenantId!: string;
  @PrimaryColumn('text') id!: string;
  @Column('text', { nullable: true }) name!: string | null;
  /** Null for a group whose members are listed. */
  @Column('jsonb', { nullable: true }) rule!: Record<string, unknown> | null;
}
