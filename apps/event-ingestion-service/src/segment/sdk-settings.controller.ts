import { Endpoint } from '@assay/platform';
import { Controller, Get, Header, Param, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { SdkRoute } from './sdk-route';
import { RudderStackSettings, SegmentSettings } from './segment.dto';

/** What the first proxy was asked for. A caller who makes it up misleads only themselves. */
const forwarded = ({ headers }: FastifyRequest, name: 'host' | 'proto') =>
  (headers[`x-forwarded-${name}`] as string | undefined)?.split(',')[0]?.trim();

/** SDKs for browsers and phones ask their vendor for settings before they send anything. */
@Controller()
export class SdkSettingsController {
  @Get('v1/projects/:writeKey/settings')
  @SdkRoute()
  @Header('cache-control', 'no-store')
  @Endpoint('Tell a Segment SDK to send its events here, and nowhere else', SegmentSettings)
  segment(@Param('writeKey') apiKey: string, @Req() request: FastifyRequest): SegmentSettings {
    const apiHost = `${forwarded(request, 'host') ?? request.host}/v1`;
    const protocol = forwarded(request, 'proto') ?? request.protocol;
    return {
      integrations: { 'Segment.io': { apiKey, apiHost, protocol } },
      plan: {},
      // The SDK's reports about itself, which would go to Segment.
      metrics: { sampleRate: 0 },
    };
  }

  @Get('sourceConfig')
  @SdkRoute({ alsoAt: (path) => [`${path}/`] })
  @Endpoint('Tell a RudderStack SDK that it has no other destinations', RudderStackSettings)
  rudderStack(): RudderStackSettings {
    return { source: { id: 'assay', name: 'Assay', enabled: true, config: {}, destinations: [] } };
  }
}
