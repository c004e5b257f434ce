# From the repository's root: docker build -f docker/Dockerfile -t weighbook .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/weighbook \
    && /opt/weighbook/bin/pip install --no-cache-dir -c requirements.lock ".[postgres,s3]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-log-init --create-home weighbook \
    && install -d -o weighbook -g weighbook -m 700 /data /backups
COPY --from=build /opt/weighbook /opt/weighbook
ENV PATH=/opt/weighbook/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    WEIGHBOOK_DATA=/data \
    WEIGHBOOK_HOST=0.0.0.0 \
    WEIGHBOOK_PORT=8000
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --timeout=15s --start-period=5m \
    CMD ["python", "-c", "import os, urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:%s/healthz' % os.environ['WEIGHBOOK_PORT'])"]
ENTRYPOINT ["weighbook"]
CMD ["serve"]
