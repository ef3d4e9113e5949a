import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, HttpStatus, Logger } from '@nestjs/common';
import type { Response } from 'express';
import { InputError, LimitError, messageOf } from '#domain';
import { StorageError } from '#storage';

function statusOf(error: unknown): number | undefined {
  if (error instanceof HttpException) return error.getStatus();
  if (error instanceof LimitError) return HttpStatus.PAYLOAD_TOO_LARGE;
  if (error instanceof InputError || error instanceof URIError) return HttpStatus.BAD_REQUEST;
  return error instanceof StorageError ? HttpStatus.INSUFFICIENT_STORAGE : undefined;
}

/** A route may throw an object of its own making; Nest's stock body, known by its `statusCode`, adds nothing. */
function detailsOf(error: unknown): object {
  const body = error instanceof HttpException ? error.getResponse() : '';
  return typeof body === 'object' && !('statusCode' in body) ? body : {};
}

/** Every failure is answered as `{"error": "cause"}`. The cause of an unforeseen one goes to the log alone. */
@Catch()
export class HttpErrorFilter implements ExceptionFilter {
  private readonly logger = new Logger('http');

  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const status = statusOf(error);
    if (status === undefined) this.logger.error(error);
    if (response.headersSent) {
      response.destroy();
      return;
    }
    const message = status === undefined ? 'The server failed; its log has the cause' : messageOf(error);
    response.removeHeader('Content-Disposition');
    response
      .status(status ?? HttpStatus.INTERNAL_SERVER_ERROR)
      .type('json')
      .json({ error: message, ...detailsOf(error) });
  }
}
