# From the project's folder: docker build --file deploy/Dockerfile --tag chat-rooms .
ARG BASE=python:3.12-slim
FROM $BASE

COPY pyproject.toml README.md /source/
COPY api /source/api
COPY lib /source/lib
COPY public /source/public
RUN python3 -m venv /opt/chat-rooms \
    && /opt/chat-rooms/bin/pip install --no-cache-dir '/source[local]' \
    && useradd --system --uid 10001 chat-rooms \
    && install -d -m 700 -o chat-rooms /data

ENV PATH=/opt/chat-rooms/bin:$PATH PORT=3000
USER chat-rooms
VOLUME /data
EXPOSE 3000
HEALTHCHECK --start-period=60s CMD ["python3", "-c", \
    "import os, urllib.request as web; web.urlopen(f'http://127.0.0.1:{os.environ[\"PORT\"]}/api/chat-rooms/health', timeout=5)"]
CMD ["chat-rooms", "serve", "--host", "0.0.0.0", "--data", "/data"]
