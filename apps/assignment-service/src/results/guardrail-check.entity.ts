import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('guardrail_checks')
export class GuardrailCheck {
  @PrimaryColumn('integer') experimentKey!: number;
  @Column('timestamptz') dueAt!: Date;
}
