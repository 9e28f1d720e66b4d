FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1
COPY requirements-production.txt /source/
RUN pip install -r /source/requirements-production.txt
COPY . /source
RUN pip install --no-deps /source && rm -r /source \
    && useradd --uid 10001 --create-home ptscheme \
    && install -d -o ptscheme -m 700 /data

USER 10001
WORKDIR /data
VOLUME /data
ENV PTSCHEME_PRODUCTION=true PTSCHEME_DATA_DIR=/data PTSCHEME_BIND=0.0.0.0:8000
EXPOSE 8000
CMD ["gunicorn", "--config", "python:ptscheme.gunicorn"]
