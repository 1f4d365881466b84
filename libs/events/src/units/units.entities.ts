import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { UnitType } from '../accepted-events';

@Entity('links')
export class StoredLink {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') unitId!: string;
  @PrimaryColumn('text') unitType!: UnitType;
  @PrimaryColumn('text') otherId!: string;
  @PrimaryColumn('text') otherType!: UnitType;
  @Column('timestamptz') since!: Date;
}

@Entity('erased_units')
export class ErasedUnit {
  @PrimaryColumn('uuid') digest!: string;
  @PrimaryColumn('text') tenantId!: string;
  @Column('timestamptz') erasedAt!: Date;
}
