FROM python:3.11-slim-bookworm AS build
# 1 compiles the hot path, or fails rather than ship the slower build. 0 skips it.
ARG PEGBOARD_COMPILE=1
RUN [ "$PEGBOARD_COMPILE" = 0 ] \
    || { apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev; }
RUN python -m venv /opt/pegboard
WORKDIR /source
COPY . .
RUN /opt/pegboard/bin/pip install --no-cache-dir .

FROM python:3.11-slim-bookworm
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --no-create-home pegboard \
    && install --directory --owner pegboard --group pegboard --mode 700 /var/lib/pegboard
COPY --from=build /opt/pegboard /opt/pegboard
ENV PATH=/opt/pegboard/bin:$PATH
USER 10001:10001
WORKDIR /var/lib/pegboard
EXPOSE 9878-9883
ENTRYPOINT ["pegboard"]
CMD ["--help"]
