import { Module } from '@nestjs/common';
import { Units1797900000003 } from '../migrations/1797900000003-units';
import { ErasedUnits } from './erased-units';
import { ErasedUnit, StoredLink } from './units.entities';

/** For the `database` of each service that imports `UnitsModule`. */
export const unitMigrations = [Units1797900000003];
export const unitEntities = [ErasedUnit, StoredLink];

/** For a service that must know which units are linked, and which were erased. */
@Module({ providers: [ErasedUnits], exports: [ErasedUnits] })
export class UnitsModule {}
