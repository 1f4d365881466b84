import { Module } from '@nestjs/common';
import { Training } from './training';

@Module({ providers: [Training], exports: [Training] })
export class TrainingModule {}
