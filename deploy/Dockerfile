# From the repository's root: docker build -f deploy/Dockerfile -t rfexposure:0.2.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/rfexposure \
    && /opt/rfexposure/bin/pip install --no-cache-dir --constraint constraints.txt '.[ocr,seal]'

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home --no-log-init rfexposure
COPY --from=build /opt/rfexposure /opt/rfexposure
ENV PATH="/opt/rfexposure/bin:${PATH}" PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8000
CMD ["rfexposure", "api", "--host", "0.0.0.0"]
