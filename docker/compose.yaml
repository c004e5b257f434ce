# One machine: SQLite and photos in a volume, and HTTPS from Weighbook's own authority.
name: weighbook

services:
  server:
    image: weighbook
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      WEIGHBOOK_URL: ${WEIGHBOOK_URL:?the address that phones use, such as https://192.168.1.20:8000}
      WEIGHBOOK_BACKUP_FOLDER: /backups
    ports:
      - "8000:8000"
    volumes:
      - data:/data
      - ${BACKUPS:?a folder on another disk, owned by user 10001}:/backups
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  data:
